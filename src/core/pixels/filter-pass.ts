/** One pass of a separable filter. WebAssembly works on a pixel's three channels at once. */

import { WasmModule } from '../math/wasm.ts';
import { blankImage, type Box, type RgbImage } from '../media/image.ts';
import { WASM } from './filter-pass-wasm.ts';

/** For each output position along an axis, `taps` source positions and their fixed-point weights. */
export interface Filter {
  taps: number;
  sources: Int32Array;
  weights: Int32Array;
  /** Fractional bits of a weight. With 24, no weight may be negative, or sums would overflow. */
  bits: 22 | 24;
}

/** Its result is rounded to bytes, as in Pillow. */
export interface FilterPass {
  axis: 'x' | 'y';
  filter: Filter;
}

/** WebAssembly's memory never shrinks, so a large picture goes through it in bands of about this size. */
const BAND_BYTES = 2 ** 21;

export function sizeAfter(
  { width, height }: { width: number; height: number },
  { axis, filter }: FilterPass,
): { width: number; height: number } {
  const length = filter.sources.length / filter.taps;
  return axis === 'x' ? { width: length, height } : { width, height: length };
}

const kernel = new WasmModule<{ filterRow(...parameters: number[]): void }>(WASM);

/** Filters a part of the image that spans the pass's axis, into the same place of `result`. */
function filterBand(image: RgbImage, band: Box, pass: FilterPass, result: RgbImage): void {
  const { filterRow } = kernel.exports;
  const { taps, sources, weights, bits } = pass.filter;
  const alongX = pass.axis === 'x';
  const { width, height } = sizeAfter(band, pass);
  const rowBytes = 3 * band.width;
  const source = 8 * sources.length;
  const target = source + rowBytes * band.height;
  const end = target + 3 * width;
  const bytes = new Uint8Array(kernel.reserve(end + 1));
  const table = new Int32Array(bytes.buffer);
  for (let tap = 0; tap < sources.length; tap++) {
    table[2 * tap] = sources[tap] * (alongX ? 3 : rowBytes);
    table[2 * tap + 1] = weights[tap];
  }
  for (let y = 0; y < band.height; y++) {
    const start = 3 * ((band.y + y) * image.width + band.x);
    bytes.set(image.data.subarray(start, start + rowBytes), source + y * rowBytes);
  }
  // A sum with 24 fractional bits fills all 32, so it has no sign.
  const mask = bits === 24 ? 0xff : -1;
  const tapBytes = 8 * taps;
  const row = bytes.subarray(target, end);
  for (let y = 0; y < height; y++) {
    if (alongX) filterRow(target, end, source + y * rowBytes, 0, 0, tapBytes, tapBytes, bits, mask);
    else filterRow(target, end, source, 3, y * tapBytes, 0, tapBytes, bits, mask);
    result.data.set(row, 3 * ((band.y + y) * result.width + band.x));
  }
}

export function applyPass(image: RgbImage, pass: FilterPass): RgbImage {
  const { width, height } = sizeAfter(image, pass);
  const result = blankImage(width, height);
  const alongX = pass.axis === 'x';
  const [length, lines] = alongX ? [image.width, height] : [image.height, width];
  const linesInBand = Math.ceil(BAND_BYTES / (3 * length));
  for (let first = 0; first < lines; first += linesInBand) {
    const count = Math.min(linesInBand, lines - first);
    const band = alongX
      ? { x: 0, y: first, width: length, height: count }
      : { x: first, y: 0, width: count, height: length };
    filterBand(image, band, pass, result);
  }
  return result;
}
