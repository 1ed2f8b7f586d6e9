import { NumericError } from '../errors.ts';
import { range } from './numbers.ts';

/** A row-major array of 32-bit floats. */
export type Shape = readonly number[];

export interface Tensor {
  shape: readonly number[];
  data: Float32Array;
}

/** Channels, height and width of a latent. */
export type LatentShape = readonly [number, number, number];

export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((product, side) => product * side, 1);
}

/** The sum of equally long arrays, each times its weight. */
export function weightedSum(terms: readonly (readonly [number, Float32Array])[]): Float32Array {
  const result = new Float32Array(terms[0][1].length);
  // Most steps of a sampler have two terms, and need no array of partial sums.
  if (terms.length === 2) {
    const [[p, a], [q, b]] = terms;
    for (let i = 0; i < result.length; i++) result[i] = p * a[i] + q * b[i];
    return result;
  }
  const sum = new Float64Array(result.length);
  for (const [weight, data] of terms) {
    for (let i = 0; i < sum.length; i++) sum[i] += weight * data[i];
  }
  result.set(sum);
  return result;
}

/** Multiplies in place. */
export function scale(values: Float32Array, factor: number): Float32Array {
  for (let i = 0; i < values.length; i++) values[i] *= factor;
  return values;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export function assertFinite(data: Float32Array, problem: string): void {
  if (!Number.isFinite(dot(data, data))) throw new NumericError(problem);
}

export function bytesOf(data: ArrayBufferView): Uint8Array {
  return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
}

/** Copies, because `bytes` may not start on a four-byte boundary. */
export function floatsOf(bytes: Uint8Array): Float32Array {
  return new Float32Array(new Uint8Array(bytes).buffer);
}

function fillWith<T extends Float32Array | Uint8Array>(
  whole: T,
  parts: readonly ArrayLike<number>[],
): T {
  let start = 0;
  for (const part of parts) {
    whole.set(part, start);
    start += part.length;
  }
  return whole;
}

export function concatenate(parts: readonly Float32Array[]): Float32Array {
  const whole = new Float32Array(parts.reduce((total, part) => total + part.length, 0));
  return fillWith(whole, parts);
}

/** Zero if either vector is zero. */
export function cosine(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const lengths = Math.sqrt(dot(a, a) * dot(b, b));
  return lengths === 0 ? 0 : dot(a, b) / lengths;
}

/** Scaled to a mean square of one. Zeros stay zeros. */
export function withUnitPower(values: Float32Array): Float32Array {
  const factor = Math.sqrt(values.length / dot(values, values));
  return Number.isFinite(factor) ? values.map((value) => value * factor) : values;
}

export function indexOfMax(values: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((total, part) => total + part.length, 0));
  return fillWith(whole, parts);
}

/** Latents of frames as one of [channels, frames, height, width], the order of video denoisers. */
export function stackFrames(frames: readonly Float32Array[], channels: number): Float32Array {
  const area = frames[0].length / channels;
  return concatenate(
    range(channels).flatMap((channel) =>
      frames.map((frame) => frame.subarray(channel * area, (channel + 1) * area)),
    ),
  );
}

/** The inverse of {@link stackFrames}, for frames of this shape. */
export function splitFrames(
  latent: Float32Array,
  [channels, height, width]: LatentShape,
): Float32Array[] {
  const area = height * width;
  const count = latent.length / (channels * height * width);
  return range(count).map((frame) =>
    concatenate(
      range(channels).map((channel) =>
        latent.subarray((channel * count + frame) * area, (channel * count + frame + 1) * area),
      ),
    ),
  );
}

/** The frames of noise of this shape. Undefined for a picture's, which has no such axis. */
export function framesIn(noiseShape: readonly number[]): number | undefined {
  return noiseShape.length === 4 ? noiseShape[1] : undefined;
}
