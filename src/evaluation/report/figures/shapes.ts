/** A laid-out figure, which a file format only has to paint. */

import { showControls } from '../../../core/formats/text.ts';
import { measureBy, shorten, wrapText } from '../text-layout.ts';

/** The colour of the text around the figure. */
export const INK = 'currentColor';
export const UNITS_PER_INCH = 100;
/** That is 7.9 pt in print. */
export const FONT_SIZE = 11;
export const LINE_HEIGHT = 13;
/** A column of a two-column paper. */
export const COLUMN_WIDTH = 330;
/** The text of a plain LaTeX article. */
export const PAGE_WIDTH = 475;

export interface Path {
  kind: 'path';
  /** As in SVG. */
  d: string;
  stroke?: string;
  fill?: string;
  lineWidth?: number;
  dash?: number[];
  opacity?: number;
}

export interface Text {
  kind: 'text';
  text: string;
  x: number;
  /** Of the baseline. */
  y: number;
  anchor?: 'middle' | 'end';
  /** Set if it reads upwards. */
  turned?: boolean;
  fill?: string;
}

export interface Image {
  kind: 'image';
  png: Uint8Array;
  x: number;
  y: number;
  width: number;
  height: number;
}

export type Shape = Path | Text | Image;

export interface Drawing {
  width: number;
  height: number;
  shapes: Shape[];
}

export type Position = readonly [x: number, y: number];

/** In Helvetica, and the fonts that share its widths. */
export const textWidth = measureBy(
  [
    [" ijlftI.,:;!|'/\\[]", 0.28],
    ['r()-{}"*`', 0.39],
    ['cksvxyzJ^°', 0.5],
    ['abdeghnopquL0123456789_#$?–', 0.56],
    ['FTZ+=<>~−×', 0.62],
    ['ABEKPSVXY&', 0.67],
    ['CDHNRUw', 0.73],
    ['GOQMm', 0.84],
  ],
  FONT_SIZE,
);

/** A label this long is a mistake, and would leave no room for the chart. */
const LONGEST_LABEL = 160;

export function linesOf(label: string, width: number): string[] {
  return wrapText(shorten(showControls(label), LONGEST_LABEL), width, textWidth);
}

export function textAt(text: string, x: number, y: number, more?: Partial<Text>): Text {
  return { kind: 'text', text, x, y, ...more };
}

/** `y` is the baseline of the first line. Turned lines follow each other to the right. */
export function textBlock(lines: string[], x: number, y: number, more?: Partial<Text>): Text[] {
  return lines.map((line, index) => {
    const offset = index * LINE_HEIGHT;
    return more?.turned ? textAt(line, x + offset, y, more) : textAt(line, x, y + offset, more);
  });
}

export function lineThrough(positions: readonly Position[]): string {
  return positions
    .map(([x, y], index) => `${index === 0 ? 'M' : 'L'}${x.toFixed(1)} ${y.toFixed(1)}`)
    .join('');
}

export function rectangle(x: number, y: number, width: number, height: number): string {
  const corners: Position[] = [
    [x, y],
    [x + width, y],
    [x + width, y + height],
    [x, y + height],
  ];
  return `${lineThrough(corners)}Z`;
}

export function gridLine(d: string): Path {
  return { kind: 'path', d, stroke: INK, opacity: 0.18 };
}
