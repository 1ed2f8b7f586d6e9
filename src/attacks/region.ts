/** A rectangle of a picture that an edit replaces. */

import { blankImage, type Box, type RgbImage } from '../core/media/image.ts';
import type { ImageSize } from '../core/pixels/fit.ts';
import type { Random } from '../core/random/random.ts';

/** The width of a soft edge, as a share of the rectangle's shorter side. */
const FEATHER = 0.04;

/** It has the picture's proportions. With the same draws, a larger one holds a smaller one. */
export function randomRegion(size: ImageSize, area: number, random: Random): Box {
  const [[x, width], [y, height]] = [size.width, size.height].map((side) => {
    const length = Math.round(side * Math.sqrt(area));
    return [Math.floor(random.uniform() * (side - length + 1)), length];
  });
  return { x, y, width, height };
}

/** `image` with `patch` in `box`. The patch fades in from each of its edges that is not the picture's. */
export function pasteSoftly(image: RgbImage, patch: RgbImage, box: Box): RgbImage {
  const feather = 1 + FEATHER * Math.min(box.width, box.height);
  const ramp = (start: number, length: number, side: number): Float64Array =>
    new Float64Array(length).map((_, place) => {
      const before = start > 0 ? place + 1 : Infinity;
      const after = start + length < side ? length - place : Infinity;
      return Math.min(1, before / feather, after / feather);
    });
  const across = ramp(box.x, box.width, image.width);
  const down = ramp(box.y, box.height, image.height);
  const data = new Uint8Array(image.data);
  for (let y = 0, from = 0; y < box.height; y++) {
    let to = 3 * ((box.y + y) * image.width + box.x);
    for (let x = 0; x < box.width; x++) {
      const share = across[x] * down[y];
      for (const end = to + 3; to < end; to++, from++)
        data[to] = Math.round(data[to] + share * (patch.data[from] - data[to]));
    }
  }
  return { ...image, data };
}

/** White inside `box`, and black elsewhere. */
export function maskOf({ width, height }: ImageSize, box: Box): RgbImage {
  const mask = blankImage(width, height);
  for (let y = box.y; y < box.y + box.height; y++)
    mask.data.fill(255, 3 * (y * width + box.x), 3 * (y * width + box.x + box.width));
  return mask;
}
