// Writes Arimo's letters as polygons, so that attacks draw the same text on every platform.

import { readFileSync, writeFileSync } from 'node:fs';
import { create, type Font } from 'fontkit';

const LETTERS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_.! ';
const EM = 256;
/** Where a curve is cut into straight pieces. */
const CUTS = [1 / 3, 2 / 3, 1];

const font = create(readFileSync('models/fonts/Arimo-Regular.ttf')) as Font;
const scaled = (length: number): number => Math.round((length * EM) / font.unitsPerEm);

function outlineOf(letter: string): string {
  const glyph = font.glyphForCodePoint(letter.charCodeAt(0));
  const contours: number[][] = [];
  for (const { command, args } of glyph.path.commands) {
    if (command === 'moveTo') contours.push([]);
    const contour = contours[contours.length - 1];
    const start = contour.slice(-2);
    const along = (t: number): number[] =>
      start.map((from, i) => (1 - t) ** 2 * from + 2 * t * (1 - t) * args[i] + t * t * args[i + 2]);
    contour.push(...(command === 'quadraticCurveTo' ? CUTS.flatMap(along) : args));
  }
  return [[glyph.advanceWidth], ...contours].map((list) => list.map(scaled).join(' ')).join('|');
}

const glyphs = Object.fromEntries([...LETTERS].map((letter) => [letter, outlineOf(letter)]));
writeFileSync(
  'src/attacks/wild/glyphs.ts',
  `// Made by tools/write-glyphs.ts from Arimo, which is under the SIL Open Font License (models/fonts/LICENSE).

export const EM = ${EM};

/** The advance, and after each bar the x and y of a contour's points, with y upwards from the baseline. */
export const GLYPHS: Record<string, string> = ${JSON.stringify(glyphs, null, 2)};
`,
);
