import { countOf, formatRate, formatValue } from '../../../core/formats/display.ts';
import { range } from '../../../core/math/numbers.ts';
import { attackTitle } from '../../runs/records.ts';
import type { ChartData } from '../charts.ts';
import type { Report } from '../report.ts';
import type { Result } from '../results.ts';
import { scoresSentence } from '../score-names.ts';
import { rateAxis } from './axes.ts';
import { fileName, type Plot, type Point, type Series } from './figure.ts';
import { figureNotes } from './notes.ts';
import { histogramPlot, plotOf } from './plots.ts';
import { DISTINCT_LINES } from './styles.ts';

/** One watermark under the attack. Its `style` is the same in every figure. */
type Entry = ChartData & { result: Result; style: number };

export interface RocOptions {
  /** Gives ROC curves a logarithmic axis of false positive rates, which starts at one in the number of negatives. */
  logRoc?: boolean;
}

/**
 * A curve from one false positive in `negatives` on, as steps: at each rate, the best that a threshold
 * reaches without passing it. A slope through tied scores would not be straight on a logarithmic axis.
 */
export function logRocPoints(corners: readonly Point[], negatives: number): Point[] {
  const lowest = 1 / negatives;
  const points = [{ x: lowest, y: corners.findLast(({ x }) => x <= lowest)?.y ?? 0 }];
  for (const corner of corners.filter(({ x }) => x > lowest)) {
    const last = points[points.length - 1];
    if (corner.x > last.x && corner.y > last.y) points.push({ x: corner.x, y: last.y });
    points.push(corner);
  }
  return points;
}

function rocPlot(report: Report, entries: Entry[], index: number, { logRoc }: RocOptions): Plot {
  const [{ attack, result: first }] = entries;
  const areas = entries.map(({ watermark, result }) => `${watermark} ${formatRate(result.auc)}`);
  const curves = entries.map(({ watermark, roc, result, style }): Series => ({
    label: watermark,
    points: logRoc ? logRocPoints(roc, result.n_unmarked) : roc,
    style,
  }));
  const counts = [...new Set(entries.map(({ result }) => result.n_unmarked))].sort((a, b) => a - b);
  const low = 1 / Math.max(2, ...counts);
  const chance = logRoc ? range(41).map((step) => low ** (1 - step / 40)) : [0, 1];
  const [fewest, most] = [counts[0], counts[counts.length - 1]];
  const negatives = `${fewest < most ? `${fewest} to ` : ''}${countOf(most, 'unmarked picture')}`;
  const start = logRoc
    ? ', and starts at one false positive, the lowest rate that they can show'
    : '';
  const x = rateAxis('False positive rate');
  const plot = plotOf(
    {
      name: fileName('roc', index, attack),
      title: `ROC: ${attackTitle(attack)}`,
      description: `ROC curves: ${attackTitle(attack)}.`,
      notes: figureNotes(
        report,
        [
          `Each curve rests on ${negatives}${start}.`,
          first.seeds ? 'A curve pools the scores of all seeds.' : '',
          `AUC: ${areas.join('; ')}.`,
          scoresSentence(entries),
        ],
        { topics: ['scores'], results: entries.map(({ result }) => result) },
      ),
    },
    logRoc ? { ...x, scale: 'log', low } : x,
    rateAxis(first.forgery ? 'Forgeries accepted' : 'True positive rate'),
    [
      ...curves,
      { label: 'Chance', style: 'reference', points: chance.map((rate) => ({ x: rate, y: rate })) },
    ],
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
    notes: figureNotes(report, [scoresSentence([entry])], {
      topics: ['scores'],
      results: [result],
    }),
  };
  return histogramPlot(naming, `Score: ${entry.score_name}`, entry.histogram, entry.style);
}

/** The ROC curves under one attack, and then each watermark's scores. `charts` go with the report's results, one for one. */
export function scoreFigures(
  report: Report,
  charts: readonly ChartData[],
  attack: string,
  options: RocOptions = {},
): Plot[] {
  const index = attacksIn(report).indexOf(attack);
  const entries = charts.flatMap((chart, place) => {
    const style = styleIn(report, chart.watermark);
    return chart.attack === attack ? { ...chart, result: report.results[place], style } : [];
  });
  if (entries.length === 0) return [];
  return [
    rocPlot(report, entries, index, options),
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
