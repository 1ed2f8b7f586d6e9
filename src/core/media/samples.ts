/** Pictures whose file holds other numbers than bytes. */

import { PictureError } from '../errors.ts';
import { blankImage, type RgbImage, withAlpha } from './image.ts';

export interface Samples {
  width: number;
  height: number;
  /** Grey or RGB, either of which may have alpha. */
  channels: number;
  data: Uint8Array | Uint16Array | Float32Array | Float64Array;
}

/** The values of a file with 16 bits for each. */
export interface DeepSamples extends Samples {
  data: Uint16Array;
}

/** A network's output passes 0 and 1 a little, and is clipped as any other program would. */
const OVERSHOOT = 0.05;

/** A file does not say what stands for white, so only the two usual scales are taken. */
function floatScale(data: Float32Array | Float64Array, isColour: (i: number) => boolean): number {
  let lowest = Infinity;
  let highest = -Infinity;
  let whole = true;
  for (let i = 0; i < data.length; i++) {
    if (!isColour(i)) continue;
    lowest = Math.min(lowest, data[i]);
    highest = Math.max(highest, data[i]);
    whole &&= Number.isInteger(data[i]);
  }
  if (lowest >= -OVERSHOOT && highest <= 1 + OVERSHOOT) return 255;
  if (whole && lowest >= 0 && highest <= 255) return 1;
  throw new PictureError(
    `its floating-point values run from ${lowest.toPrecision(3)} to ${highest.toPrecision(3)}, so it is unclear what is white. Scale them to 0 to 1, or save it with 8 or 16 bits.`,
  );
}

/** Keeps the upper byte of a 16-bit value. */
export function fromSamples({ width, height, channels, data }: Samples): RgbImage {
  const colours = channels < 3 ? 1 : 3;
  const isFloat = data instanceof Float32Array || data instanceof Float64Array;
  const scale = isFloat ? floatScale(data, (i) => i % channels < colours) : 1;
  const shift = data instanceof Uint16Array ? 8 : 0;
  const image = blankImage(width, height);
  const clamped = new Uint8ClampedArray(image.data.buffer);
  for (let i = 0; i < clamped.length; i++) {
    const value = data[channels * Math.floor(i / 3) + ((i % 3) % colours)];
    clamped[i] = isFloat ? value * scale : value >> shift;
  }
  if (channels === colours) return image;
  return withAlpha(image, (pixel) => {
    const value = data[channels * pixel + colours];
    return isFloat ? value * scale : value >> shift;
  });
}

export function severalPages(): PictureError {
  return new PictureError(
    'this TIFF file holds several pictures. Save each in a file of its own, or all as a clip.',
  );
}

export function unusualSamples(): PictureError {
  return new PictureError(
    'its values are signed or 32-bit integers, so it is unclear what is white. Save it with 8 or 16 bits.',
  );
}
