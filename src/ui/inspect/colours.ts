import { clamp } from '../../core/math/numbers.ts';

/** Blue through white to orange, which colour-blind readers can tell apart. */
const STOPS = [
  [8, 69, 128],
  [94, 165, 208],
  [246, 246, 244],
  [236, 158, 74],
  [158, 62, 8],
];

export const SCALE_GRADIENT = `linear-gradient(90deg, ${STOPS.map((stop) => `rgb(${stop.join(' ')})`).join(', ')})`;

/** RGBA for values from −limit to limit. NaN is transparent. */
export function colourise(values: Float32Array, limit: number): Uint8ClampedArray<ArrayBuffer> {
  const pixels = new Uint8ClampedArray(4 * values.length);
  for (const [i, value] of values.entries()) {
    if (Number.isNaN(value)) continue;
    const position = 2 * clamp(value / limit + 1, 0, 2);
    const below = Math.min(3, Math.floor(position));
    for (let k = 0; k < 3; k++)
      pixels[4 * i + k] =
        STOPS[below][k] + (position - below) * (STOPS[below + 1][k] - STOPS[below][k]);
    pixels[4 * i + 3] = 255;
  }
  return pixels;
}
