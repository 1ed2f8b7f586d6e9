/** LPIPS of a large picture, tile by tile. Each tile has a margin that covers all that AlexNet sees, so the value is the same. */

import { clamp, range, sum } from '../core/math/numbers.ts';
import type { ImageSize } from '../core/pixels/fit.ts';

/** Multiples of the coarsest layer's stride. */
const STEP = 832;
const MARGIN = 96;
const LAYERS = [
  { channels: 64, stride: 4 },
  { channels: 192, stride: 8 },
  { channels: 384, stride: 16 },
  { channels: 256, stride: 16 },
  { channels: 256, stride: 16 },
];

/** Along one axis, in pixels: the window that the network sees, and the part that counts. */
interface Span {
  start: number;
  length: number;
  own: [from: number, to: number];
}

export interface LpipsTile {
  across: Span;
  down: Span;
}

/** All windows have one length, so that one loaded network serves them. */
function spansOf(size: number): Span[] {
  const length = STEP + 2 * MARGIN + (size % 16);
  if (size <= length) return [{ start: 0, length: size, own: [0, size] }];
  return range(Math.ceil((size - MARGIN) / STEP)).map((index, _, { length: count }) => ({
    start: clamp(index * STEP - MARGIN, 0, size - length),
    length,
    own: [index * STEP, index === count - 1 ? size : (index + 1) * STEP],
  }));
}

export function tilesOf({ width, height }: ImageSize): LpipsTile[] {
  return spansOf(height).flatMap((down) => spansOf(width).map((across) => ({ across, down })));
}

/** The length of a layer's map: one convolution of 11 with a stride of 4, then poolings of 3 with a stride of 2. */
function cellsIn(pixels: number, stride: number): number {
  return stride === 4 ? Math.floor((pixels - 7) / 4) + 1 : (cellsIn(pixels, stride / 2) - 1) >> 1;
}

function ownCells({ start, length, own }: Span, stride: number): number[] {
  return own.map((edge) => Math.min(Math.ceil((edge - start) / stride), cellsIn(length, stride)));
}

/** The features of a tile's own part, weighted as in the whole picture. */
export function ownFeatures(
  features: Float32Array,
  { across, down }: LpipsTile,
  whole: ImageSize,
): Float32Array {
  const rows: [values: Float32Array, weight: number][] = [];
  let offset = 0;
  for (const { channels, stride } of LAYERS) {
    const [width, height] = [across, down].map(({ length }) => cellsIn(length, stride));
    const [[left, right], [top, bottom]] = [across, down].map((span) => ownCells(span, stride));
    const share = (width * height) / (cellsIn(whole.width, stride) * cellsIn(whole.height, stride));
    for (let channel = 0; channel < channels; channel++, offset += width * height) {
      for (let y = top; y < bottom; y++)
        rows.push([
          features.subarray(offset + y * width + left, offset + y * width + right),
          Math.sqrt(share),
        ]);
    }
  }
  const own = new Float32Array(sum(rows.map(([values]) => values.length)));
  let next = 0;
  for (const [values, weight] of rows)
    for (let i = 0; i < values.length; i++) own[next++] = weight * values[i];
  return own;
}
