import { ownCostNote, QUALITY_LOST_NOTE } from '../notes/damage.ts';
import { ratesNote } from '../notes/rate-claims.ts';
import type { Report } from '../report.ts';
import { scoresSentence } from '../score-names.ts';
import type { Sweep, SweepPoint } from '../sweeps.ts';
import { fileName, type Plot } from './figure.ts';
import {
  BANDS,
  curveOf,
  describeSeries,
  DETECTION,
  furtherMeasures,
  type Measure,
} from './measures.ts';
import { figureNotes } from './notes.ts';
import { plotOf } from './plots.ts';
import { styleIn } from './scores.ts';

/** What a sweep is drawn against. */
interface Abscissa {
  kind: 'strength' | 'cost';
  title: string;
  of(point: SweepPoint): number;
  notes: string[];
}

/** `all` are one sweep's curves, one for each watermark. */
function sweepPlot(
  report: Report,
  all: Sweep[],
  index: number,
  x: Abscissa,
  measure: Measure,
): Plot {
  const { results } = report;
  const [{ sweep }] = all;
  const series = all.flatMap(({ watermark, points }) =>
    curveOf(watermark, points, x.of, measure, styleIn(report, watermark)),
  );
  const isRate = measure === DETECTION;
  const own = isRate ? [ratesNote(results), BANDS, ...x.notes, scoresSentence(results)] : [BANDS];
  const naming = {
    name: fileName(x.kind, index, isRate ? sweep : `${measure.name} ${sweep}`),
    title: isRate ? `${sweep} by ${x.kind}` : `${sweep}: ${measure.name} by ${x.kind}`,
    description: `${sweep}: ${measure.name} against ${x.title}. ${describeSeries(series)}`,
    notes: figureNotes(report, own, { topics: [measure.topic] }),
  };
  return plotOf(naming, { title: x.title }, measure.axis, series);
}

/** For each sweep, detection against strength and against cost, and then the other measures against strength. */
export function sweepFigures(report: Report): Plot[] {
  const { sweeps, experiment } = report;
  const cost: Abscissa = {
    kind: 'cost',
    title: 'Quality lost to the attack (Q)',
    of: ({ q }) => Number(q),
    notes: [QUALITY_LOST_NOTE, ownCostNote(experiment)],
  };
  return sweeps
    .filter(({ watermark }) => watermark === sweeps[0].watermark)
    .flatMap(({ sweep, parameter }, index) => {
      const all = sweeps.filter((each) => each.sweep === sweep && each.parameter === parameter);
      const strength: Abscissa = {
        kind: 'strength',
        title: parameter,
        of: ({ value }) => value,
        notes: [],
      };
      const isCosted = all.every(({ mean_q }) => mean_q !== undefined);
      const further = furtherMeasures(all.flatMap(({ points }) => points));
      return [
        sweepPlot(report, all, index, strength, DETECTION),
        ...(isCosted ? [sweepPlot(report, all, index, cost, DETECTION)] : []),
        ...further.map((measure) => sweepPlot(report, all, index, strength, measure)),
      ];
    });
}
