/** One channel of an image in floating point, for the quality metrics. */

import type { Box, RgbImage } from '../media/image.ts';
import { clamp, range } from './numbers.ts';

export interface Plane {
  width: number;
  height: number;
  data: Float64Array;
}

export const CHANNELS = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
export const LUMA = [0.299, 0.587, 0.114] as const;

/** A weighted sum of red, green and blue. */
export function planeOf(
  { width, height, data }: RgbImage,
  [r, g, b]: readonly number[] = LUMA,
): Plane {
  const mixed = new Float64Array(width * height);
  for (let i = 0; i < mixed.length; i++)
    mixed[i] = r * data[3 * i] + g * data[3 * i + 1] + b * data[3 * i + 2];
  return { width, height, data: mixed };
}

export function product(a: Plane, b: Plane): Plane {
  const data = new Float64Array(a.data.length);
  for (let i = 0; i < data.length; i++) data[i] = a.data[i] * b.data[i];
  return { ...a, data };
}

export type Border = 'zero' | 'replicate' | 'symmetric';

export function pad({ width, height, data }: Plane, margin: number, border: Border): Plane {
  const source = (position: number, length: number): number => {
    if (position >= 0 && position < length) return position;
    if (border === 'zero') return -1;
    const mirrored = position < 0 ? -1 - position : 2 * length - 1 - position;
    return clamp(border === 'symmetric' ? mirrored : position, 0, length - 1);
  };
  const size = { width: width + 2 * margin, height: height + 2 * margin };
  const padded = new Float64Array(size.width * size.height);
  const columns = Int32Array.from(range(size.width), (x) => source(x - margin, width));
  for (let y = 0; y < size.height; y++) {
    const row = source(y - margin, height);
    for (let x = 0; row >= 0 && x < size.width; x++) {
      if (columns[x] >= 0) padded[y * size.width + x] = data[row * width + columns[x]];
    }
  }
  return { ...size, data: padded };
}

/** Filters the rows where the window fits, keeps every `stride`-th value, and transposes. */
function filterRows({ width, height, data }: Plane, taps: Float64Array, stride: number): Plane {
  const count = Math.floor((width - taps.length) / stride) + 1;
  const result = new Float64Array(count * height);
  // Two rows at a time share the loads of the taps, and keep two sums in flight.
  for (let y = 0; y < height; y += 2) {
    const next = y + 1 < height ? 1 : 0;
    for (let x = 0; x < count; x++) {
      const start = y * width + x * stride;
      const below = start + next * width;
      let upper = 0;
      let lower = 0;
      for (let k = 0; k < taps.length; k++) {
        upper += taps[k] * data[start + k];
        lower += taps[k] * data[below + k];
      }
      result[x * height + y] = upper;
      result[x * height + y + next] = lower;
    }
  }
  return { width: height, height: count, data: result };
}

/** A separable correlation, only where the window lies inside the plane. */
export function filterValid(
  plane: Plane,
  across: readonly number[],
  down = across,
  stride = 1,
): Plane {
  return filterRows(
    filterRows(plane, Float64Array.from(across), stride),
    Float64Array.from(down),
    stride,
  );
}

export function cropPlane({ width, data }: Plane, box: Box): Plane {
  const cut = new Float64Array(box.width * box.height);
  for (let row = 0; row < box.height; row++) {
    const start = (box.y + row) * width + box.x;
    cut.set(data.subarray(start, start + box.width), row * box.width);
  }
  return { width: box.width, height: box.height, data: cut };
}

/** Means of `side`×`side` blocks. What is left over at the edges is dropped. */
export function pool(plane: Plane, side: number): Plane {
  const window = new Array<number>(side).fill(1 / side);
  return side === 1 ? plane : filterValid(plane, window, window, side);
}

/** Bilinear, with the edges repeated outwards. */
export function sampleAt({ width, height, data }: Plane, x: number, y: number): number {
  const column = clamp(x, 0, width - 1);
  const row = clamp(y, 0, height - 1);
  const across = column % 1;
  const down = row % 1;
  const first = Math.floor(row) * width + Math.floor(column);
  const right = across > 0 ? 1 : 0;
  const below = first + (down > 0 ? width : 0);
  const top = data[first] + across * (data[first + right] - data[first]);
  return top + down * (data[below] + across * (data[below + right] - data[below]) - top);
}
