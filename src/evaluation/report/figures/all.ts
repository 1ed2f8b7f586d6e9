import { formatRate } from '../../../core/formats/display.ts';
import { attackTitle } from '../../runs/records.ts';
import { type Coverage, coverageText, partialSentence } from '../../runs/shards.ts';
import { medianText } from '../breaking-text.ts';
import type { ChartData } from '../charts.ts';
import type { Report } from '../report.ts';
import { scoresSentence } from '../score-names.ts';
import type { SweepPoint } from '../sweeps.ts';
import { type Figure, seriesColourAt, withCaption } from './figure.ts';
import { heatMap, radar } from './overview.ts';
import { axisOver, histogramPlot, linePlot, rateAxis } from './plots.ts';

const DETECTED = rateAxis('True positive rate');

/** Safe in any file system. The number keeps two labels from sharing a name. */
const fileName = (kind: string, index: number, label: string): string =>
  `${kind}-${index}-${label
    .replace(/[^A-Za-z0-9.]+/g, '-')
    .replace(/^-|-$/g, '')
    .slice(0, 40)}`;

function captioned(figure: Figure, text: string, partial: Coverage | undefined): Figure {
  const covered = coverageText(partial);
  return withCaption(figure, covered ? `${partialSentence(covered)} ${text}` : text);
}

export function overviewFigures({ leaderboard, experiment, results, partial }: Report): Figure[] {
  return leaderboard.columns.length < 2
    ? []
    : [
        heatMap(leaderboard),
        ...radar(
          leaderboard,
          experiment.watermarks.map(({ label }) => label),
        ),
      ].map((figure) => captioned(figure, scoresSentence(results), partial));
}

/** For each sweep, detection against strength and against cost, with 95% bands. */
export function sweepFigures({ sweeps, results, partial }: Report): Figure[] {
  return sweeps
    .filter(({ watermark }) => watermark === sweeps[0].watermark)
    .flatMap(({ sweep, parameter }, index) => {
      const all = sweeps.filter((each) => each.sweep === sweep && each.parameter === parameter);
      const against = (kind: string, title: string, xOf: (point: SweepPoint) => number): Figure => {
        const lines = all.map(({ watermark, points }) => ({
          label: watermark,
          points: points
            .map((point) => ({ x: xOf(point), y: point.tpr, band: point.tpr_ci }))
            .sort((a, b) => a.x - b.x),
        }));
        const description = `${sweep}: detection against ${title}. ${lines.map(({ label, points }) => `${label}: ${points.map(({ x, y }) => `${formatRate(y, 2)} at ${Number(x.toPrecision(3))}`).join(', ')}`).join('. ')}.`;
        const axis = axisOver(
          title,
          lines.flatMap(({ points }) => points.map(({ x }) => x)),
        );
        return linePlot(
          { name: fileName(kind, index, sweep), title: `${sweep} by ${kind}`, description },
          axis,
          DETECTED,
          lines,
        );
      };
      const costed = all.every(({ mean_q }) => mean_q !== undefined);
      return [
        against('strength', parameter, ({ value }) => value),
        ...(costed ? [against('cost', 'Quality lost (Q)', ({ q }) => Number(q))] : []),
      ].map((figure) => captioned(figure, scoresSentence(results), partial));
    });
}

/** For each search, the share of pictures that are not yet lost, from mild to harsh, with 95% bands. */
export function survivalFigures({ breaking_points: all = [], partial }: Report): Figure[] {
  return [...new Set(all.map(({ attack }) => attack))].map((attack, index) => {
    const own = all.filter((each) => each.attack === attack);
    const [{ parameter, from, to }] = own;
    const lines = own.map(({ watermark, survival }) => ({
      label: watermark,
      plain: true,
      // Each share holds until the next strength, which gives steps.
      points: survival.flatMap(({ strength, share, ci }, place) =>
        [strength, survival.at(place + 1)?.strength ?? to].map((x) => ({ x, y: share, band: ci })),
      ),
    }));
    const medians = own.map((each) => `${each.watermark}: ${medianText(each)}`).join('; ');
    const naming = {
      name: fileName('survival', index, attack),
      title: `Survival under ${attack}`,
      description: `${attack}: the share of pictures not yet lost, against ${parameter}.`,
    };
    const strength = { ...axisOver(parameter, [from, to]), reversed: to < from };
    return captioned(
      linePlot(naming, strength, rateAxis('Share not yet lost'), lines),
      `Median breaking point of ${medians}.`,
      partial,
    );
  });
}

/** For each attack, the ROC curves and then each watermark's scores. */
export function scoreFigures(charts: readonly ChartData[]): Figure[][] {
  return [...new Set(charts.map(({ attack }) => attack))].map((attack, index) => {
    const series = charts.filter((chart) => chart.attack === attack);
    const title = attackTitle(attack);
    const roc = {
      name: fileName('roc', index, attack),
      title: `ROC: ${title}`,
      description: `ROC curves: ${title}`,
    };
    return [
      linePlot(
        roc,
        rateAxis('False positive rate'),
        DETECTED,
        series.map(({ watermark, roc: points }) => ({ label: watermark, points })),
      ),
      ...series.map(({ watermark, histogram }, place) =>
        histogramPlot(
          {
            name: fileName(`scores-${index}`, place, watermark),
            title: `${watermark}: ${title}`,
            description: `Histogram of ${watermark} scores: ${title}`,
          },
          histogram,
          seriesColourAt(place),
        ),
      ),
    ].map((figure, place) =>
      captioned(
        figure,
        scoresSentence(place === 0 ? series : [series[place - 1]]),
        series[0].partial,
      ),
    );
  });
}
