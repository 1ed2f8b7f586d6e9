import { formatValue } from '../../../core/formats/display.ts';
import { breakingWarnings, medianText } from '../breaking-text.ts';
import type { ChartData } from '../charts.ts';
import { markTitle, meanDamageNotes } from '../notes/damage.ts';
import { ratesNote } from '../notes/rate-claims.ts';
import type { Report } from '../report.ts';
import { cleanResults } from '../results.ts';
import { scoresSentence } from '../score-names.ts';
import { ablationFigures } from './ablations.ts';
import { axisOver, rateAxis } from './axes.ts';
import { type Figure, fileName, type Plot } from './figure.ts';
import { BANDS } from './measures.ts';
import { figureNotes } from './notes.ts';
import { heatMap, radar } from './overview.ts';
import { plotOf } from './plots.ts';
import { attacksIn, type RocOptions, scoreFigures, styleIn } from './scores.ts';
import { DISTINCT_LINES } from './styles.ts';
import { sweepFigures } from './sweeps.ts';

function psnrSentence({ rows }: Report['leaderboard']): string {
  const each = rows.map(({ watermark, psnr, psnr_missing }) =>
    psnr === undefined ? `${watermark}: ${psnr_missing}` : `${watermark}: ${formatValue(psnr)} dB`,
  );
  return `${markTitle('PSNR')} of ${each.join('; ')}.`;
}

export function overviewFigures(report: Report): Figure[] {
  const { leaderboard, experiment, results } = report;
  if (leaderboard.columns.length < 2) return [];
  const own = [ratesNote(results), psnrSentence(leaderboard), scoresSentence(results)];
  const order = experiment.watermarks.map(({ label }) => label);
  return [
    heatMap(leaderboard, figureNotes(report, [...own, ...meanDamageNotes(results)])),
    ...radar(leaderboard, order, figureNotes(report, own)),
  ];
}

/** With two watermarks these only repeat the table, and more than four outlines cannot be told apart. */
export function shownOverview(report: Report): Figure[] {
  const count = report.leaderboard.rows.length;
  if (count <= 2) return [];
  return overviewFigures(report).filter(({ kind }) => kind !== 'radar' || count <= DISTINCT_LINES);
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
      notes: figureNotes(
        report,
        [`Median breaking point of ${medians}.`, BANDS, ...breakingWarnings(own)],
        { results: cleanResults(report) },
      ),
    };
    const strength = { ...axisOver(parameter, [from, to]), reversed: to < from };
    return plotOf(naming, strength, rateAxis('Share not yet lost'), series);
  });
}

/** The curves that follow the tables in a report. */
export function curveFigures(report: Report): Plot[] {
  return [...ablationFigures(report), ...survivalFigures(report), ...sweepFigures(report)];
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
