import { countOf } from '../../../core/formats/display.ts';
import type { Histogram } from '../charts.ts';
import { axisOver } from './axes.ts';
import type { Axis, Naming, Plot, Point, Series } from './figure.ts';

/** An end that is left out is taken from the points and their intervals. */
type OpenAxis = Pick<Axis, 'title'> & Partial<Axis>;

const canShow = ({ scale }: OpenAxis, value: number): boolean =>
  Number.isFinite(value) && (scale !== 'log' || value > 0);

function closed(axis: OpenAxis, values: number[]): Axis {
  const shown = [...values, axis.low ?? NaN, axis.high ?? NaN].filter((each) =>
    canShow(axis, each),
  );
  const { low, high } = axisOver(axis.title, shown, axis.scale);
  // A margin keeps the outermost markers off the edges.
  const share = 0.04;
  const [below, above] =
    axis.scale === 'log'
      ? [low / (high / low) ** share, high * (high / low) ** share]
      : [low - share * (high - low), high + share * (high - low)];
  return { ...axis, low: axis.low ?? below, high: axis.high ?? above };
}

/** Lines, markers or bars. A point that has no place on the axes is left out, and a note says so. */
export function plotOf(naming: Naming, x: OpenAxis, y: OpenAxis, all: readonly Series[]): Plot {
  const fits = (point: Point): boolean => canShow(x, point.x) && canShow(y, point.y);
  const series = all.map((each) => ({ ...each, points: each.points.filter(fits) }));
  const omissions = all.flatMap(({ label, points }, index) => {
    const count = points.length - series[index].points.length;
    const what = countOf(count, 'point');
    return count > 0 ? `Not drawn, for lack of a place on the axes: ${what} of ${label}.` : [];
  });
  const points = series.flatMap((each) => each.points);
  const xs = points.flatMap((point) => [point.x, ...(point.xInterval ?? [])]);
  const ys = points.flatMap((point) => [point.y, ...(point.yInterval ?? [])]);
  return {
    ...naming,
    kind: 'plot',
    notes: [...naming.notes, ...omissions],
    x: closed(x, xs),
    y: closed(y, ys),
    series,
  };
}

export function histogramPlot(
  naming: Naming,
  title: string,
  { low, binWidth, marked, unmarked }: Histogram,
  style: number,
): Plot {
  const bars = (counts: number[]): Point[] =>
    counts.map((y, bin) => ({ x: low + (bin + 0.5) * binWidth, y }));
  return plotOf(
    naming,
    { title, low, high: low + binWidth * marked.length },
    { title: 'Pictures', low: 0, high: Math.max(5, ...marked, ...unmarked), whole: true },
    [
      { label: 'Marked', shape: 'bars', style, points: bars(marked) },
      { label: 'Unmarked', shape: 'bars', style: 'reference', points: bars(unmarked) },
    ],
  );
}
