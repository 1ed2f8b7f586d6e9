import { clamp } from '../../core/math/numbers.ts';
import type { RgbImage } from '../../core/media/image.ts';
import type { Colour } from './simulation.ts';

/** How a camera or a scanner sees a flat picture. Lengths are shares of its longer side, from its centre. */
export interface View {
  /** Above 1, more than the picture is seen. */
  distance: number;
  /** The tangent of the angle by which it is turned. */
  skew: number;
  shift: readonly [x: number, y: number];
  /** How much farther away the right and the bottom are. */
  tilt: readonly [x: number, y: number];
}

/** A projective warp with bilinear sampling. `surround` is what lies around the picture. */
export function project(image: RgbImage, view: View, surround: Colour): RgbImage {
  const { width, height, data } = image;
  const { distance, skew, shift, tilt } = view;
  const side = Math.max(width, height);
  const result = new Uint8ClampedArray(data.length);
  for (let row = 0, out = 0; row < height; row++) {
    const v = (row + 0.5 - height / 2) / side;
    for (let column = 0; column < width; column++) {
      const u = (column + 0.5 - width / 2) / side;
      const scale = (side * distance) / (1 - tilt[0] * u - tilt[1] * v);
      const x = scale * (u + skew * v + shift[0]) + width / 2 - 0.5;
      const y = scale * (v - skew * u + shift[1]) + height / 2 - 0.5;
      const inside = clamp(Math.min(x + 1, y + 1, width - x, height - y), 0, 1);
      const left = clamp(Math.floor(x), 0, width - 1);
      const top = clamp(Math.floor(y), 0, height - 1);
      const across = clamp(x - left, 0, 1);
      const down = clamp(y - top, 0, 1);
      const right = left < width - 1 ? 3 : 0;
      const below = top < height - 1 ? 3 * width : 0;
      for (let channel = 0, i = 3 * (top * width + left); channel < 3; channel++, i++) {
        const upper = data[i] + across * (data[i + right] - data[i]);
        const lower = data[i + below] + across * (data[i + below + right] - data[i + below]);
        result[out++] =
          surround[channel] + inside * (upper + down * (lower - upper) - surround[channel]);
      }
    }
  }
  return { width, height, data: new Uint8Array(result.buffer) };
}
