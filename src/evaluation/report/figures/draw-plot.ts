import { formatTick, placeOn, ticksOf } from './axes.ts';
import { drawBars, drawLine, drawMarkers, withLegend } from './draw-legend.ts';
import type { Plot, Point, Series } from './figure.ts';
import {
  type Drawing,
  gridLine,
  LINE_HEIGHT,
  linesOf,
  lineThrough,
  type Position,
  rectangle,
  type Shape,
  textAt,
  textBlock,
  textWidth,
} from './shapes.ts';
import { bandOpacity, hasLine, hasMarkers, type Style, styleOf } from './styles.ts';

const PLOT_HEIGHT = 165;
const PANEL = { width: 88, height: 64, gap: 16 };

interface Frame {
  left: number;
  top: number;
  width: number;
  height: number;
}

type Locate = (x: number, y: number) => Position;

function locator({ x, y }: Plot, { left, top, width, height }: Frame): Locate {
  return (across, up) => [left + width * placeOn(x, across), top + height * (1 - placeOn(y, up))];
}

/** The outline of a series' band: along its lower ends, and back along its upper ones. */
export function bandOutline({ points }: Series): Point[] {
  const edge = (end: number): Point[] =>
    points.flatMap(({ x, yInterval }) => (yInterval ? { x, y: yInterval[end] } : []));
  return [...edge(0), ...edge(1).reverse()];
}

/** The two ends of each of a series' error bars. */
export function errorBars({ points, band }: Series): Point[][] {
  return points.flatMap(({ x, y, xInterval, yInterval }) => [
    ...(xInterval ? [xInterval.map((end) => ({ x: end, y }))] : []),
    ...(yInterval && !band ? [yInterval.map((end) => ({ x, y: end }))] : []),
  ]);
}

function barsPath({ points }: Series, at: Locate): string {
  const half = points.length > 1 ? 0.45 * (points[1].x - points[0].x) : 0.45;
  const bars = points
    .filter(({ y }) => y > 0)
    .map(({ x, y }) => {
      const [left, top] = at(x - half, y);
      const [right, bottom] = at(x + half, 0);
      return rectangle(left, top, right - left, bottom - top);
    });
  return bars.join('');
}

function drawSeries(series: Series, style: Style, at: Locate, count: number): Shape[] {
  if (series.shape === 'bars') return drawBars(barsPath(series, at), series, style);
  const place = (points: Point[]): Position[] => points.map(({ x, y }) => at(x, y));
  const shapes: Shape[] = [];
  if (series.band) {
    const d = lineThrough(place(bandOutline(series)));
    shapes.push({ kind: 'path', d, fill: style.colour, opacity: bandOpacity(count) });
  }
  const bars = errorBars(series).map((ends) => lineThrough(place(ends)));
  shapes.push({ kind: 'path', d: bars.join(''), stroke: style.colour });
  if (hasLine(series)) shapes.push(drawLine(lineThrough(place(series.points)), style));
  if (hasMarkers(series)) shapes.push(drawMarkers(place(series.points), style));
  return shapes;
}

function drawGrid(plot: Plot, frame: Frame, steps: number, labelsY: boolean): Shape[] {
  const at = locator(plot, frame);
  const { left, top, width, height } = frame;
  const rows = ticksOf(plot.y, steps).flatMap((tick) => {
    const [, y] = at(plot.x.low, tick);
    const label = textAt(formatTick(tick), left - 5, y + 4, { anchor: 'end' });
    return [gridLine(`${lineThrough([[left, y]])}h${width}`), ...(labelsY ? [label] : [])];
  });
  const columns = ticksOf(plot.x, steps).flatMap((tick) => {
    const [x] = at(tick, plot.y.low);
    const label = textAt(formatTick(tick), x, top + height + 14, { anchor: 'middle' });
    return [gridLine(`${lineThrough([[x, top]])}v${height}`), label];
  });
  return [gridLine(rectangle(left, top, width, height)), ...rows, ...columns];
}

/** The room that the title and the ticks of the upright axis take. */
function leftMargin({ y }: Plot): number {
  const widest = Math.max(0, ...ticksOf(y).map((tick) => textWidth(formatTick(tick))));
  return LINE_HEIGHT * linesOf(y.title, PLOT_HEIGHT).length + widest + 13;
}

/** `shapes`, which fill `frame`, with the titles of the axes. */
function withTitles({ x, y }: Plot, frame: Frame, width: number, shapes: Shape[]): Drawing {
  const below = linesOf(x.title, frame.width);
  const bottom = frame.top + frame.height;
  const middle = Math.max(frame.top + frame.height / 2, textWidth(y.title) / 2);
  const titles = [
    ...textBlock(below, frame.left + frame.width / 2, bottom + 29, { anchor: 'middle' }),
    ...textBlock(linesOf(y.title, PLOT_HEIGHT), 11, Math.min(middle, bottom - 20), {
      anchor: 'middle',
      turned: true,
    }),
  ];
  return {
    width,
    height: bottom + 21 + LINE_HEIGHT * below.length,
    shapes: [...shapes, ...titles],
  };
}

function drawPanels(plot: Plot, width: number): Drawing {
  const left = leftMargin(plot);
  const room = width - left - 10;
  const columns = Math.max(1, Math.floor((room + PANEL.gap) / (PANEL.width - 8 + PANEL.gap)));
  const panelWidth = (room + PANEL.gap) / columns - PANEL.gap;
  const references = plot.series.filter(({ style }) => style === 'reference');
  const own = plot.series.filter(({ style }) => style !== 'reference');
  const shapes: Shape[] = [];
  let bottom = -20;
  for (let first = 0; first < own.length; first += columns) {
    const row = own.slice(first, first + columns);
    const titles = row.map(({ label }) => linesOf(label, panelWidth + PANEL.gap - 6));
    const top = bottom + 26 + LINE_HEIGHT * Math.max(...titles.map((lines) => lines.length));
    for (const [column, series] of row.entries()) {
      const x = left + column * (panelWidth + PANEL.gap);
      const frame = { left: x, top, width: panelWidth, height: PANEL.height };
      const at = locator(plot, frame);
      const baseline = top + 7 - LINE_HEIGHT * titles[column].length;
      shapes.push(
        ...textBlock(titles[column], x + panelWidth / 2, baseline, { anchor: 'middle' }),
        ...drawGrid(plot, frame, 2, column === 0),
        ...references.flatMap((each) => drawSeries(each, styleOf(each, 0), at, 1)),
        ...drawSeries(series, { ...styleOf(series, first + column), dash: [] }, at, 1),
      );
    }
    bottom = top + PANEL.height;
  }
  const drawing = withTitles(plot, { left, top: 0, width: room, height: bottom }, width, shapes);
  return withLegend(drawing, references);
}

export function drawPlot(plot: Plot, width: number): Drawing {
  if (plot.panels) return drawPanels(plot, width);
  const left = leftMargin(plot);
  const frame = { left, top: 8, width: width - left - 14, height: PLOT_HEIGHT };
  const at = locator(plot, frame);
  const marks = plot.series.flatMap((series, index) =>
    drawSeries(series, styleOf(series, index), at, plot.series.length),
  );
  const shapes = [...drawGrid(plot, frame, 5, true), ...marks];
  return withLegend(withTitles(plot, frame, width, shapes), plot.series);
}
