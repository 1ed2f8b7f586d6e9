import { formatPercent, formatRate } from '../../../core/formats/display.ts';
import { medianText } from '../breaking-text.ts';
import type { ChartData } from '../charts.ts';
import { QUALITY_LOST_NOTE } from '../damage.ts';
import type { Report } from '../report.ts';
import { scoresSentence } from '../score-names.ts';
import type { SweepPoint } from '../sweeps.ts';
import { axisOver, rateAxis } from './axes.ts';
import { type Figure, fileName, type Plot, type Series } from './figure.ts';
import { figureNotes } from './notes.ts';
import { heatMap, radar } from './overview.ts';
import { plotOf } from './plots.ts';
import { attacksIn, type RocOptions, scoreFigures, styleIn } from './scores.ts';
import { DISTINCT_LINES } from './styles.ts';

const BANDS = 'Bands are 95% intervals.';

function ratesNote({ experiment }: Report): string {
  return `Rates are the TPR at ${formatPercent(experiment.detection.target_fpr)} FPR.`;
}

export function overviewFigures(report: Report): Figure[] {
  const { leaderboard, experiment, results } = report;
  if (leaderboard.columns.length < 2) return [];
  const notes = figureNotes(report, ratesNote(report), scoresSentence(results));
  const order = experiment.watermarks.map(({ label }) => label);
  return [heatMap(leaderboard, notes), ...radar(leaderboard, order, notes)];
}

/** With two watermarks these only repeat the table, and more than four outlines cannot be told apart. */
export function shownOverview(report: Report): Figure[] {
  const count = report.leaderboard.rows.length;
  if (count <= 2) return [];
  return overviewFigures(report).filter(({ kind }) => kind !== 'radar' || count <= DISTINCT_LINES);
}

function describeSeries({ label, points }: Series): string {
  const values = points.map(({ x, y }) => `${formatRate(y, 2)} at ${Number(x.toPrecision(3))}`);
  return `${label}: ${values.join(', ')}.`;
}

/** For each sweep, detection against strength and against cost. */
export function sweepFigures(report: Report): Plot[] {
  const { sweeps, results } = report;
  const rates = ratesNote(report);
  return sweeps
    .filter(({ watermark }) => watermark === sweeps[0].watermark)
    .flatMap(({ sweep, parameter }, index) => {
      const all = sweeps.filter((each) => each.sweep === sweep && each.parameter === parameter);
      const against = (kind: string, title: string, xOf: (point: SweepPoint) => number): Plot => {
        const series = all.map(({ watermark, points }): Series => ({
          label: watermark,
          shape: 'line and markers',
          band: true,
          style: styleIn(report, watermark),
          points: points
            .map((point) => ({ x: xOf(point), y: point.tpr, yInterval: point.tpr_ci }))
            .sort((a, b) => a.x - b.x),
        }));
        const naming = {
          name: fileName(kind, index, sweep),
          title: `${sweep} by ${kind}`,
          description: `${sweep}: detection against ${title}. ${series.map(describeSeries).join(' ')}`,
          notes: figureNotes(
            report,
            rates,
            BANDS,
            kind === 'cost' ? QUALITY_LOST_NOTE : '',
            scoresSentence(results),
          ),
        };
        return plotOf(naming, { title }, rateAxis('True positive rate'), series);
      };
      const costed = all.every(({ mean_q }) => mean_q !== undefined);
      return [
        against('strength', parameter, ({ value }) => value),
        ...(costed
          ? [against('cost', 'Quality lost to the attack (Q)', ({ q }) => Number(q))]
          : []),
      ];
    });
}

/** For each search, the share of pictures that are not yet lost, from mild to harsh. */
export function survivalFigures(report: Report): Plot[] {
  const all = report.breaking_points ?? [];
  return [...new Set(all.map(({ attack }) => attack))].map((attack, index) => {
    const own = all.filter((each) => each.attack === attack);
    const [{ parameter, from, to }] = own;
    const series = own.map(({ watermark, survival }) => ({
      label: watermark,
      band: true,
      style: styleIn(report, watermark),
      // Each share holds until the next strength, which gives steps.
      points: survival.flatMap(({ strength, share, ci }, place) => {
        const next = survival.at(place + 1)?.strength ?? to;
        return [strength, next].map((x) => ({ x, y: share, yInterval: ci }));
      }),
    }));
    const medians = own.map((each) => `${each.watermark}: ${medianText(each)}`).join('; ');
    const naming = {
      name: fileName('survival', index, attack),
      title: `Survival under ${attack}`,
      description: `${attack}: the share of pictures not yet lost, against ${parameter}.`,
      notes: figureNotes(report, `Median breaking point of ${medians}.`, BANDS),
    };
    const strength = { ...axisOver(parameter, [from, to]), reversed: to < from };
    return plotOf(naming, strength, rateAxis('Share not yet lost'), series);
  });
}

/** The curves that follow the tables in a report. */
export function curveFigures(report: Report): Plot[] {
  return [...survivalFigures(report), ...sweepFigures(report)];
}

/** Every chart that an export holds. */
export function allFigures(
  report: Report,
  charts: readonly ChartData[],
  options?: RocOptions,
): Figure[] {
  return [
    ...overviewFigures(report),
    ...curveFigures(report),
    ...attacksIn(report).flatMap((attack) => scoreFigures(report, charts, attack, options)),
  ];
}
