/** Detection and bit accuracy against a watermark's own parameter, and against its quality. */

import { attackTitle } from '../../runs/records.ts';
import { markTitle } from '../notes/damage.ts';
import { ratesNote } from '../notes/rate-claims.ts';
import type { Report } from '../report.ts';
import { scoresSentence } from '../score-names.ts';
import { MEANS_NOTE, robustnessOf, type Tradeoff } from '../tradeoffs.ts';
import { fileName, type Plot, type Series } from './figure.ts';
import {
  BANDS,
  BIT_ACCURACY,
  curveOf,
  describeSeries,
  DETECTION,
  type Measure,
} from './measures.ts';
import { figureNotes } from './notes.ts';
import { plotOf } from './plots.ts';
import { attacksIn } from './scores.ts';
import { DISTINCT_LINES } from './styles.ts';

const MEASURES = [DETECTION, BIT_ACCURACY];

/** One ablation, with a curve for each attack. */
function parameterPlots(report: Report, points: Tradeoff[], index: number): Plot[] {
  const [{ series: label, parameter }] = points;
  const values = new Map(points.map(({ watermark, value }) => [watermark, value]));
  const results = report.results.filter(({ watermark }) => values.has(watermark));
  return MEASURES.flatMap((measure) => {
    const series = attacksIn(report).flatMap((attack) =>
      curveOf(
        attackTitle(attack),
        results.filter((result) => result.attack === attack),
        ({ watermark }) => Number(values.get(watermark)),
        measure,
      ),
    );
    if (series.length === 0) return [];
    const naming = {
      name: fileName('ablation', index, `${measure.name} ${label}`),
      title: `${label}: ${measure.name} by ${parameter}`,
      description: `${label}: ${measure.name} against ${parameter}. ${describeSeries(series)}`,
      notes: figureNotes(report, [measure === DETECTION ? ratesNote(results) : '', BANDS], {
        topics: [measure.topic],
        results,
      }),
    };
    const plot = plotOf(naming, { title: parameter }, measure.axis, series);
    return { ...plot, panels: series.length > DISTINCT_LINES };
  });
}

/** Every watermark on one chart: an ablation is a curve, and any other a single point. */
function qualityPlot(report: Report, measure: Measure, index: number): Plot[] {
  const { results, experiment, leaderboard, tradeoffs } = report;
  const points = experiment.watermarks.flatMap(({ label }) => {
    const row = leaderboard.rows.find(({ watermark }) => watermark === label);
    if (!row) return [];
    const means = robustnessOf(results, experiment, label);
    return {
      series: tradeoffs.find(({ watermark }) => watermark === label)?.series ?? label,
      psnr: row.psnr ?? NaN,
      tpr: means.mean_tpr,
      tpr_ci: means.mean_tpr_ci,
      bit_accuracy: means.mean_bit_accuracy,
      bit_accuracy_ci: means.mean_bit_accuracy_ci,
    };
  });
  if (points.every(({ psnr }) => Number.isNaN(psnr))) return [];
  const series = [...new Set(points.map((point) => point.series))].flatMap((label, style) => {
    const own = points.filter((point) => point.series === label);
    return curveOf(label, own, ({ psnr }) => psnr, measure, style).map((curve): Series => ({
      ...curve,
      band: false,
      ...(own.length === 1 && { shape: 'markers' }),
    }));
  });
  if (series.length === 0) return [];
  const isAttacked = attacksIn(report).length > 1;
  const own = [
    ...(measure === DETECTION ? [ratesNote(results), scoresSentence(results)] : []),
    isAttacked ? MEANS_NOTE : 'No attack was applied.',
    'Bars are 95% intervals.',
  ];
  const naming = {
    name: fileName('tradeoff', index, measure.name),
    title: `Trade-off: ${measure.name} by the mark's quality`,
    description: `Mean ${measure.name} against the mark's PSNR. ${describeSeries(series)}`,
    notes: figureNotes(report, own, { topics: [measure.topic, 'quality'] }),
  };
  const y = { ...measure.axis, title: `Mean ${measure.axis.title.toLowerCase()}` };
  return [plotOf(naming, { title: `${markTitle('PSNR')} (dB)` }, y, series)];
}

/** Empty if the experiment has no ablation. */
export function ablationFigures(report: Report): Plot[] {
  const { tradeoffs } = report;
  if (tradeoffs.length === 0) return [];
  const curveOfPoint = ({ series, parameter }: Tradeoff): string =>
    JSON.stringify([series, parameter]);
  return [
    ...MEASURES.flatMap((measure, index) => qualityPlot(report, measure, index)),
    ...[...new Set(tradeoffs.map(curveOfPoint))].flatMap((curve, index) =>
      parameterPlots(
        report,
        tradeoffs.filter((each) => curveOfPoint(each) === curve),
        index,
      ),
    ),
  ];
}
