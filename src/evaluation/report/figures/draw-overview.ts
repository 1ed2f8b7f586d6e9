import { formatRate } from '../../../core/formats/display.ts';
import { shorten } from '../text-layout.ts';
import { drawLine, withLegend } from './draw-legend.ts';
import type { HeatMap, Radar } from './figure.ts';
import {
  COLUMN_WIDTH,
  type Drawing,
  gridLine,
  LINE_HEIGHT,
  linesOf,
  lineThrough,
  PAGE_WIDTH,
  type Position,
  rectangle,
  type Shape,
  textAt,
  textBlock,
  textWidth,
} from './shapes.ts';
import { styleOf } from './styles.ts';

const NARROWEST_CELL = 29;
/** A cost has a digit more than a rate. */
const NARROWEST_TEXT_CELL = 35;
const WIDEST_LABEL = 118;

const widest = (lines: string[]): number => Math.max(0, ...lines.map(textWidth));

/** Pale to dark blue for marks that hold, and to orange for forgeries that pass. Both read in grey. */
function heatOf(rate: number, lowerIsBetter = false): string {
  const dark = lowerIsBetter ? [166, 68, 0] : [8, 72, 128];
  const channels = [238, 243, 247].map((pale, k) => Math.round(pale + rate * (dark[k] - pale)));
  return `#${channels.map((channel) => channel.toString(16).padStart(2, '0')).join('')}`;
}

/** The heads of the columns read upwards unless all their words fit across. */
function drawHeads(columns: string[], left: number, cell: number): Omit<Drawing, 'width'> {
  const turned = widest(columns.flatMap((label) => label.split(/ |(?=\[)/))) > cell - 4;
  const mostLines = Math.floor(cell / LINE_HEIGHT);
  const linesAlong = (label: string): string[] =>
    [70, 110, 160, 240]
      .map((length) => linesOf(label, length))
      .find((lines) => lines.length <= mostLines) ?? linesOf(label, Infinity);
  const heads = columns.map((label) => (turned ? linesAlong(label) : linesOf(label, cell - 4)));
  const tallest = Math.max(...heads.map((lines) => lines.length));
  const height = 7 + (turned ? widest(heads.flat()) : LINE_HEIGHT * tallest);
  const shapes = heads.flatMap((lines, column) => {
    const middle = left + (column + 0.5) * cell;
    const extra = LINE_HEIGHT * (lines.length - 1);
    return turned
      ? textBlock(lines, middle + 4 - extra / 2, height - 4, { turned })
      : textBlock(lines, middle, height - 5 - extra, { anchor: 'middle' });
  });
  return { height, shapes };
}

/** It is wider than a column only if its cells need that. */
export function drawHeatMap(figure: HeatMap, leastWidth: number): Drawing {
  const { rows, textColumns = [] } = figure;
  const columns = [...figure.columns, ...textColumns];
  const labels = rows.map(({ label }) => linesOf(label, WIDEST_LABEL));
  const left = widest(labels.flat()) + 8;
  const narrowest = textColumns.length > 0 ? NARROWEST_TEXT_CELL : NARROWEST_CELL;
  const needed = left + narrowest * columns.length;
  const width = needed <= leastWidth ? leastWidth : Math.ceil(Math.max(needed, PAGE_WIDTH));
  const cell = (width - left) / columns.length;
  const { shapes, height } = drawHeads(columns, left, cell);
  let top = height;
  for (const [index, { rates, texts = [], lowerIsBetter, summary }] of rows.entries()) {
    if (summary) top += 5;
    const rowHeight = LINE_HEIGHT * labels[index].length + 2;
    const baseline = top + rowHeight / 2 + 3.5;
    shapes.push(...textBlock(labels[index], left - 5, top + 11, { anchor: 'end' }));
    for (const [column, rate] of rates.entries()) {
      if (Number.isNaN(rate)) continue;
      const x = left + column * cell;
      const d = rectangle(x + 0.5, top, cell - 1, rowHeight - 1);
      const ink = { anchor: 'middle', fill: rate > 0.6 ? '#ffffff' : '#000000' } as const;
      shapes.push(
        { kind: 'path', d, fill: heatOf(rate, lowerIsBetter) },
        textAt(formatRate(rate, 2), x + cell / 2, baseline, ink),
      );
    }
    for (const [place, text] of texts.entries()) {
      const middle = left + (rates.length + place + 0.5) * cell;
      if (text) shapes.push(textAt(text, middle, baseline, { anchor: 'middle' }));
    }
    top += rowHeight;
  }
  return { width, height: top + 2, shapes };
}

function anchorOf(lean: number): 'middle' | 'end' | undefined {
  if (Math.abs(lean) < 0.01) return 'middle';
  return lean < 0 ? 'end' : undefined;
}

export function drawRadar({ spokes, series }: Radar): Drawing {
  const isCrowded = spokes.length > 12;
  const names = spokes.map((name) => shorten(name, 17));
  const fitsColumn = !isCrowded && widest(names) < 76;
  const [width, radius] = fitsColumn ? [COLUMN_WIDTH, 80] : [PAGE_WIDTH, 118];
  const height = 2 * radius + (isCrowded ? 80 : 44);
  const angleOf = (spoke: number): number => (2 * Math.PI * spoke) / spokes.length;
  const at = (spoke: number, rate: number): Position => [
    width / 2 + radius * rate * Math.sin(angleOf(spoke)),
    height / 2 - radius * rate * Math.cos(angleOf(spoke)),
  ];
  const outline = (rates: number[]): string =>
    `${lineThrough(rates.map((rate, spoke) => at(spoke, rate)))}Z`;
  const rings = [0.25, 0.5, 0.75, 1].map((rate) => gridLine(outline(spokes.map(() => rate))));
  const labels = names.flatMap((name, spoke): Shape[] => {
    // Labels crowd at the top and the bottom, so those move further out.
    const [x, y] = at(spoke, 1.06 + (isCrowded ? 0.18 : 0.06) * Math.cos(angleOf(spoke)) ** 20);
    return [
      gridLine(lineThrough([at(spoke, 0), at(spoke, 1)])),
      textAt(name, x, y + 4, { anchor: anchorOf(Math.sin(angleOf(spoke))) }),
    ];
  });
  const outlines = series.map(({ rates }, index) => drawLine(outline(rates), styleOf({}, index)));
  return withLegend({ width, height, shapes: [...rings, ...labels, ...outlines] }, series);
}
