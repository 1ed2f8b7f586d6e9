import { clamp, range } from '../../core/math/numbers.ts';
import { withRecordedPlugins } from '../../plugins/registry.ts';
import type { Run } from '../runs/run.ts';
import { type OperatingPoint, rocCurve } from '../statistics/roc.ts';
import { groupScores, scoresOf } from './groups.ts';
import { scoreFields } from './results.ts';

const BINS = 28;

export interface Histogram {
  low: number;
  binWidth: number;
  marked: number[];
  unmarked: number[];
}

/** What the page and the report draw for one watermark under one attack. */
export interface ChartData {
  watermark: string;
  attack: string;
  score_name: string;
  score_published?: boolean;
  /** The corners of the ROC curve, as false and true positive rates. */
  roc: { x: number; y: number }[];
  histogram: Histogram;
}

function corners(curve: OperatingPoint[]): ChartData['roc'] {
  const last = curve[curve.length - 1];
  const straight = (i: number, count: 'truePositives' | 'falsePositives'): boolean =>
    i > 0 && i < curve.length - 1 && curve[i - 1][count] === curve[i + 1][count];
  return curve
    .filter((_, i) => !straight(i, 'truePositives') && !straight(i, 'falsePositives'))
    .map((point) => ({
      x: point.falsePositives / last.falsePositives,
      y: point.truePositives / last.truePositives,
    }));
}

function histogramOf(marked: number[], unmarked: number[]): Histogram {
  // An infinite score goes into the first or the last bin.
  const sorted = Float64Array.from([...marked, ...unmarked].filter(Number.isFinite)).sort();
  const low = sorted.at(0) ?? 0;
  const binWidth = ((sorted.at(-1) ?? 0) - low || 1) / BINS;
  const count = (scores: number[]): number[] => {
    const counts = range(BINS).fill(0);
    for (const score of scores) counts[clamp(Math.floor((score - low) / binWidth), 0, BINS - 1)]++;
    return counts;
  };
  return { low, binWidth, marked: count(marked), unmarked: count(unmarked) };
}

export function chartData(run: Run): ChartData[] {
  return groupScores(run).map((group) => {
    const { watermark, attack } = group;
    const marked = scoresOf(group.marked);
    const unmarked = scoresOf(group.unmarked);
    return {
      watermark,
      attack,
      ...withRecordedPlugins(run.experiment, () => scoreFields(group, run.experiment)),
      roc: corners(rocCurve(marked, unmarked)),
      histogram: histogramOf(marked, unmarked),
    };
  });
}
