import { blankImage, type Box, type RgbImage } from '../media/image.ts';
import { jpegRoundTrip } from './jpeg.ts';

/** For each output position along an axis, `taps` source positions and their fixed-point weights. */
export interface Filter {
  taps: number;
  sources: Int32Array;
  weights: Int32Array;
  /** Fractional bits of a weight. With 24, no weight may be negative, or sums would overflow. */
  bits: 22 | 24;
}

/** One pass of a separable filter. Its result is rounded to bytes, as in Pillow. */
export interface FilterPass {
  axis: 'x' | 'y';
  filter: Filter;
}

/** Output pixel (x, y) shows source pixel (a·x + b·y + c, d·x + e·y + f), in 16.16 fixed point. */
export interface Warp {
  width: number;
  height: number;
  matrix: readonly [number, number, number, number, number, number];
}

export interface Patch extends Box {
  colour: readonly [number, number, number];
}

/**
 * The few operations that every attack is built from. They use integers alone, so that each
 * implementation gives the same bytes. None changes its input.
 */
export interface PixelKernels {
  filter(image: RgbImage, passes: readonly FilterPass[]): RgbImage;
  /** Nearest neighbour, black outside the source. */
  warp(image: RgbImage, warp: Warp): RgbImage;
  /** Replaces each channel value v by `table[v]`. */
  lookup(image: RgbImage, table: Uint8Array): RgbImage;
  /** Adds an offset to each channel value, and clips. */
  add(image: RgbImage, offsets: Int16Array): RgbImage;
  /** Paints rectangles in order. They may reach outside the image. */
  paint(image: RgbImage, patches: readonly Patch[]): RgbImage;
  jpeg(image: RgbImage, quality: number): Promise<RgbImage>;
}

export function sizeAfter(
  { width, height }: { width: number; height: number },
  { axis, filter }: FilterPass,
): { width: number; height: number } {
  const length = filter.sources.length / filter.taps;
  return axis === 'x' ? { width: length, height } : { width, height: length };
}

function filterOnce(image: RgbImage, pass: FilterPass): RgbImage {
  const { taps, sources, weights, bits } = pass.filter;
  const { width, height } = sizeAfter(image, pass);
  const from = image.data;
  const to = new Uint8ClampedArray(width * height * 3);
  const alongX = pass.axis === 'x';
  const step = alongX ? 3 : image.width * 3;
  const half = 2 ** (bits - 1);
  const scale = 2 ** -bits;
  for (let y = 0, out = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const origin = alongX ? y * image.width * 3 : x * 3;
      let red = half;
      let green = half;
      let blue = half;
      for (let tap = (alongX ? x : y) * taps, end = tap + taps; tap < end; tap++) {
        const index = origin + sources[tap] * step;
        red += from[index] * weights[tap];
        green += from[index + 1] * weights[tap];
        blue += from[index + 2] * weights[tap];
      }
      to[out++] = Math.floor(red * scale);
      to[out++] = Math.floor(green * scale);
      to[out++] = Math.floor(blue * scale);
    }
  }
  return { width, height, data: new Uint8Array(to.buffer) };
}

/** The reference implementation, which Node uses and a browser falls back on. */
export const arrayKernels: PixelKernels = {
  filter: (image, passes) => passes.reduce(filterOnce, image),

  warp(image, { width, height, matrix: [a, b, c, d, e, f] }) {
    const result = blankImage(width, height);
    for (let y = 0, out = 0; y < height; y++) {
      for (let x = 0; x < width; x++, out += 3) {
        const column = (a * x + b * y + c) >> 16;
        const row = (d * x + e * y + f) >> 16;
        if (column < 0 || row < 0 || column >= image.width || row >= image.height) continue;
        const index = (row * image.width + column) * 3;
        for (let k = 0; k < 3; k++) result.data[out + k] = image.data[index + k];
      }
    }
    return result;
  },

  lookup: (image, table) => ({ ...image, data: image.data.map((value) => table[value]) }),

  add(image, offsets) {
    const sums = new Uint8ClampedArray(offsets.length);
    for (let i = 0; i < sums.length; i++) sums[i] = image.data[i] + offsets[i];
    return { ...image, data: new Uint8Array(sums.buffer) };
  },

  paint(image, patches) {
    const data = new Uint8Array(image.data);
    for (const { x, y, width, height, colour } of patches) {
      for (let row = Math.max(0, y); row < Math.min(image.height, y + height); row++) {
        for (let column = Math.max(0, x); column < Math.min(image.width, x + width); column++) {
          for (let k = 0; k < 3; k++) data[(row * image.width + column) * 3 + k] = colour[k];
        }
      }
    }
    return { ...image, data };
  },

  jpeg: (image, quality) => Promise.resolve(jpegRoundTrip(image, quality)),
};
