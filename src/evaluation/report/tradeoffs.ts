/** What each value of an ablation gains in robustness, and costs in quality. */

import type { Interval } from '../../core/math/statistics.ts';
import type { Experiment } from '../experiment/experiment.ts';
import { ablationLabel } from '../experiment/parse-watermarks.ts';
import { CLEAN } from '../runs/records.ts';
import { type Leaderboard, leaderboardOf } from './leaderboard.ts';
import type { Result } from './results.ts';

export const MEANS_NOTE =
  'Means are over the attacks that try to remove the mark, with a sweep as one attack, and their intervals are the means of those of the attacks.';

/** Means over the attacks that try to remove the mark, as the leaderboard takes them. With none, the values with no attack. */
export interface Robustness {
  mean_tpr: number;
  /** The mean of the attacks' intervals, since all attacks share their pictures. */
  mean_tpr_ci: Interval;
  mean_bit_accuracy?: number;
  mean_bit_accuracy_ci?: Interval;
}

export interface Tradeoff extends Robustness {
  watermark: string;
  /** The label that the points of one curve share. With several lists, the last varies along it. */
  series: string;
  parameter: string;
  value: number;
  /** Of the marked pictures against the unmarked ones. Null if the mark gives another picture. */
  psnr: number | null;
  /** With no attack. */
  tpr: number;
  bit_accuracy?: number;
}

export function robustnessOf(
  results: readonly Result[],
  experiment: Experiment,
  label: string,
): Robustness {
  const own = results.filter(({ watermark }) => watermark === label);
  const meanOf = (read: (result: Result) => number | undefined): number =>
    leaderboardOf(own, experiment, (result) => read(result) ?? NaN).rows[0].robustness;
  const intervalOf = (name: 'tpr_ci' | 'bit_accuracy_ci'): Interval => [
    meanOf((result) => result[name]?.[0]),
    meanOf((result) => result[name]?.[1]),
  ];
  const bits = meanOf(({ bit_accuracy }) => bit_accuracy);
  return {
    mean_tpr: meanOf(({ tpr }) => tpr),
    mean_tpr_ci: intervalOf('tpr_ci'),
    ...(!Number.isNaN(bits) && {
      mean_bit_accuracy: bits,
      mean_bit_accuracy_ci: intervalOf('bit_accuracy_ci'),
    }),
  };
}

export function tradeoffsOf(
  results: readonly Result[],
  experiment: Experiment,
  { rows }: Leaderboard,
): Tradeoff[] {
  const places = new Map(Object.entries(experiment.ablations ?? {}));
  return experiment.watermarks.flatMap((spec) => {
    const { label } = spec;
    const place = places.get(label);
    const clean = results.find(({ watermark, attack }) => watermark === label && attack === CLEAN);
    if (!place || !clean) return [];
    const parameter = place.parameters[place.parameters.length - 1];
    return {
      watermark: label,
      series: ablationLabel(place.watermark, place.parameters.slice(0, -1), spec),
      parameter,
      value: Number(spec[parameter]),
      psnr: rows.find(({ watermark }) => watermark === label)?.psnr ?? null,
      tpr: clean.tpr,
      ...(clean.bit_accuracy !== undefined && { bit_accuracy: clean.bit_accuracy }),
      ...robustnessOf(results, experiment, label),
    };
  });
}
