/** The eight ways to turn a picture by right angles and mirror it. */

import { blankImage, type Box, type RgbImage } from '../../../core/media/image.ts';
import type { ImageSize } from '../../../core/pixels/fit.ts';

/** The upright pixel (x, y) lies at (y, x) if `transposed`, and is then counted from the right or the bottom. */
export interface Orientation {
  /** What was done to the upright picture. */
  name?: string;
  transposed?: boolean;
  fromRight?: boolean;
  fromBottom?: boolean;
}

export const ORIENTATIONS: readonly Orientation[] = [
  {},
  { name: 'a mirror', fromRight: true },
  { name: 'a quarter turn clockwise', transposed: true, fromRight: true },
  { name: 'a quarter turn anticlockwise', transposed: true, fromBottom: true },
  { name: 'a half turn', fromRight: true, fromBottom: true },
  { name: 'a mirror from top to bottom', fromBottom: true },
  { name: 'a mirror with a quarter turn anticlockwise', transposed: true },
  {
    name: 'a mirror with a quarter turn clockwise',
    transposed: true,
    fromRight: true,
    fromBottom: true,
  },
];

export function uprightSize({ width, height }: ImageSize, { transposed }: Orientation): ImageSize {
  return transposed ? { width: height, height: width } : { width, height };
}

/** Stands `frame` of the image upright, and gives `part` of the result, or all of it. */
export function upright(
  image: RgbImage,
  frame: Box,
  orientation: Orientation,
  part: Box = { x: 0, y: 0, ...uprightSize(frame, orientation) },
): RgbImage {
  const { transposed, fromRight, fromBottom } = orientation;
  const across = fromRight ? -3 : 3;
  const down = (fromBottom ? -3 : 3) * image.width;
  const [stepX, stepY] = transposed ? [down, across] : [across, down];
  const firstColumn = frame.x + (fromRight ? frame.width - 1 : 0);
  const firstRow = frame.y + (fromBottom ? frame.height - 1 : 0);
  const origin = 3 * (firstRow * image.width + firstColumn) + part.x * stepX + part.y * stepY;
  const result = blankImage(part.width, part.height);
  const source = image.data;
  const target = result.data;
  for (let y = 0, to = 0; y < part.height; y++) {
    for (let x = 0, from = origin + y * stepY; x < part.width; x++, from += stepX) {
      target[to++] = source[from];
      target[to++] = source[from + 1];
      target[to++] = source[from + 2];
    }
  }
  return result;
}
