/** A picture's brightness at every scale. */

import type { RgbImage } from '../../../core/media/image.ts';

interface Level {
  width: number;
  height: number;
  values: Float32Array;
}

/** The first level has the picture's size, and each other is half as wide as the one before. */
export type Pyramid = readonly Level[];

function halved({ width: from, height: rows, values: source }: Level): Level {
  const width = from >> 1;
  const height = rows >> 1;
  const values = new Float32Array(width * height);
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0, at = 2 * y * from; x < width; x++, at += 2)
      values[to++] = (source[at] + source[at + 1] + source[at + from] + source[at + from + 1]) / 4;
  }
  return { width, height, values };
}

export function lumaPyramid({ width, height, data }: RgbImage): Pyramid {
  const values = new Float32Array(width * height);
  for (let i = 0, at = 0; i < values.length; i++, at += 3)
    values[i] = 0.299 * data[at] + 0.587 * data[at + 1] + 0.114 * data[at + 2];
  const levels: Level[] = [{ width, height, values }];
  for (let last = levels[0]; Math.min(last.width, last.height) >= 8; levels.push(last))
    last = halved(last);
  return levels;
}

/** Gives the brightness about a point, averaged over roughly `blur` pixels. Pixel i covers i to i + 1. */
export function samplerOf(pyramid: Pyramid, blur: number): (x: number, y: number) => number {
  const depth = Math.min(pyramid.length - 1, Math.max(0, Math.round(Math.log2(blur))));
  const { width, height, values } = pyramid[depth];
  const scale = 2 ** -depth;
  return (x, y) => {
    const column = Math.min(width - 1.001, Math.max(0, x * scale - 0.5));
    const row = Math.min(height - 1.001, Math.max(0, y * scale - 0.5));
    const right = column - Math.floor(column);
    const at = Math.floor(row) * width + Math.floor(column);
    const above = values[at] + right * (values[at + 1] - values[at]);
    const below = values[at + width] + right * (values[at + width + 1] - values[at + width]);
    return above + (row - Math.floor(row)) * (below - above);
  };
}
