import { chunks } from '../../core/math/numbers.ts';
import { EM, GLYPHS } from './glyphs.ts';
import type { Point, Shape } from './polygons.ts';

/** One line at a font size of 1, which starts at the origin on its baseline. */
export function typeset(text: string, spacing = 0): { shape: Shape; width: number } {
  const shape: Point[][] = [];
  let width = 0;
  for (const letter of text) {
    const [[advance], ...contours] = GLYPHS[letter]
      .split('|')
      .map((list) => list.split(' ').map((value) => Number(value) / EM));
    for (const contour of contours) shape.push(chunks(contour, 2).map(([x, y]) => [width + x, -y]));
    width += advance + spacing;
  }
  return { shape, width };
}

/** Breaks text between words into lines of at most `width`, at a font size of 1. */
export function wrapText(text: string, width: number, spacing = 0): string[] {
  const [first, ...others] = text.split(' ');
  const lines = [first];
  for (const word of others) {
    const longer = `${lines[lines.length - 1]} ${word}`;
    if (typeset(longer, spacing).width <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}
