import { formatRate, formatValue } from '../../../core/formats/display.ts';
import { attackTitle } from '../../runs/records.ts';
import type { ChartData } from '../charts.ts';
import type { Report } from '../report.ts';
import type { Result } from '../results.ts';
import { scoresSentence } from '../score-names.ts';
import { rateAxis } from './axes.ts';
import { fileName, type Plot, type Series } from './figure.ts';
import { figureNotes } from './notes.ts';
import { histogramPlot, plotOf } from './plots.ts';
import { DISTINCT_LINES } from './styles.ts';

/** One watermark under the attack. Its `style` is the same in every figure. */
type Entry = ChartData & { result: Result; style: number };

function rocPlot(report: Report, entries: Entry[], index: number): Plot {
  const [{ attack }] = entries;
  const areas = entries.map(({ watermark, result }) => `${watermark} ${formatRate(result.auc)}`);
  const curves = entries.map(({ watermark, roc, style }): Series => ({
    label: watermark,
    points: roc,
    style,
  }));
  const diagonal = [0, 1].map((x) => ({ x, y: x }));
  const plot = plotOf(
    {
      name: fileName('roc', index, attack),
      title: `ROC: ${attackTitle(attack)}`,
      description: `ROC curves: ${attackTitle(attack)}.`,
      notes: figureNotes(report, `AUC: ${areas.join('; ')}.`, scoresSentence(entries)),
    },
    rateAxis('False positive rate'),
    rateAxis('True positive rate'),
    [...curves, { label: 'Chance', style: 'reference', points: diagonal }],
  );
  return { ...plot, panels: entries.length > DISTINCT_LINES };
}

function scoresPlot(report: Report, entry: Entry, kind: string, place: number): Plot {
  const { watermark, attack, result } = entry;
  const [marked, unmarked] = [result.mean_score, result.mean_unmarked_score].map(formatValue);
  const naming = {
    name: fileName(kind, place, watermark),
    title: `Scores of ${watermark}: ${attackTitle(attack)}`,
    description: `Histogram of ${watermark} scores. Mean ${marked} marked, ${unmarked} unmarked.`,
    notes: figureNotes(report, scoresSentence([entry])),
  };
  return histogramPlot(naming, `Score: ${entry.score_name}`, entry.histogram, entry.style);
}

/** The ROC curves under one attack, and then each watermark's scores. `charts` go with the report's results, one for one. */
export function scoreFigures(report: Report, charts: readonly ChartData[], attack: string): Plot[] {
  const index = attacksIn(report).indexOf(attack);
  const entries = charts.flatMap((chart, place) => {
    const style = styleIn(report, chart.watermark);
    return chart.attack === attack ? { ...chart, result: report.results[place], style } : [];
  });
  if (entries.length === 0) return [];
  return [
    rocPlot(report, entries, index),
    ...entries.map((entry, place) => scoresPlot(report, entry, `scores-${index}`, place)),
  ];
}

export function attacksIn({ results }: Report): string[] {
  return [...new Set(results.map(({ attack }) => attack))];
}

/** A watermark keeps its colour from one figure to the next. */
export function styleIn({ experiment }: Report, watermark: string): number {
  return Math.max(
    0,
    experiment.watermarks.findIndex(({ label }) => label === watermark),
  );
}
