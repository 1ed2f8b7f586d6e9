import type { Series } from './figure.ts';
import {
  type Drawing,
  LINE_HEIGHT,
  linesOf,
  lineThrough,
  type Path,
  type Position,
  rectangle,
  type Shape,
  textBlock,
  textWidth,
} from './shapes.ts';
import { barOpacity, hasLine, hasMarkers, type Style, styleOf } from './styles.ts';

type Entry = Omit<Series, 'points'>;

/** Outlines around the origin. */
const MARKER_PATHS: Record<Style['marker'], string> = {
  circle: 'm-3 0a3 3 0 1 0 6 0a3 3 0 1 0 -6 0z',
  rect: 'm-2.7 -2.7h5.4v5.4h-5.4z',
  triangle: 'm0 -3.8l3.6 6.4h-7.2z',
  rectRot: 'm0 -3.8l3.8 3.8l-3.8 3.8l-3.8 -3.8z',
  crossRot: 'm-3 -3l6 6m0 -6l-6 6',
};

export const KEY_WIDTH = 22;
const MARGIN = 8;

export function drawMarkers(positions: readonly Position[], { marker, colour }: Style): Path {
  const d = positions.map((position) => lineThrough([position]) + MARKER_PATHS[marker]).join('');
  return marker === 'crossRot'
    ? { kind: 'path', d, stroke: colour, lineWidth: 1.6 }
    : { kind: 'path', d, fill: colour };
}

export function drawLine(d: string, { colour, lineWidth, dash }: Style): Path {
  return { kind: 'path', d, stroke: colour, lineWidth, dash };
}

export function drawBars(d: string, series: Entry, { colour }: Style): Path[] {
  const area: Path = { kind: 'path', d, fill: colour, opacity: barOpacity(series) };
  return series.style === 'reference' ? [area, { kind: 'path', d, stroke: colour }] : [area];
}

/** The sample of a series in a legend. Its left end is at `x`, and its middle at `y`. */
export function drawKey(series: Entry, style: Style, x: number, y: number): Path[] {
  if (series.shape === 'bars') return drawBars(rectangle(x + 10, y - 4, 10, 8), series, style);
  const line = drawLine(`M${x} ${y}h${KEY_WIDTH}`, style);
  const marker = drawMarkers([[x + KEY_WIDTH / 2, y]], style);
  return [...(hasLine(series) ? [line] : []), ...(hasMarkers(series) ? [marker] : [])];
}

/** `drawing` with rows of labelled keys below it. */
export function withLegend(drawing: Drawing, entries: readonly Entry[]): Drawing {
  const shapes: Shape[] = [];
  const right = drawing.width - MARGIN;
  let x = MARGIN;
  let top = drawing.height;
  let bottom = top;
  for (const [index, entry] of entries.entries()) {
    const lines = linesOf(entry.label, right - MARGIN - KEY_WIDTH - 4);
    const width = KEY_WIDTH + 4 + Math.max(...lines.map(textWidth));
    if (x + width > right) [x, top] = [MARGIN, bottom];
    shapes.push(
      ...drawKey(entry, styleOf(entry, index), x, top + 7),
      ...textBlock(lines, x + KEY_WIDTH + 4, top + 11),
    );
    bottom = Math.max(bottom, top + LINE_HEIGHT * lines.length + 1);
    x += width + 12;
  }
  return { ...drawing, height: bottom + 3, shapes: [...drawing.shapes, ...shapes] };
}
