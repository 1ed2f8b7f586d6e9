/**
 * What the simulated edits and recaptures have in common. They avoid Math.sin, Math.exp and their
 * like, whose last digits differ between JavaScript engines, so that every platform gives the same bytes.
 */

import type { RgbImage } from '../../core/media/image.ts';
import type { PixelKernels } from '../../core/pixels/kernels.ts';
import type { Random } from '../../core/random/random.ts';
import type { AttackContext } from '../attack.ts';
import { gaussianBlurring } from '../filters/gaussian-blurring.ts';

export type Colour = readonly [red: number, green: number, blue: number];

export const WHITE: Colour = [255, 255, 255];

export const OWN_SIMULATION = "Tidemark's own simulation";

export function simulationNote(what: string): () => string[] {
  return () => [`This is a simulation. ${what}`];
}

export function uniformIn(random: Random, low: number, high: number): number {
  return low + (high - low) * random.uniform();
}

export function pick<T>(random: Random, items: readonly T[]): T {
  return items[random.integer(0, items.length - 1)];
}

/** Within 0.06 of sin(2π · turns), from two parabolas. */
export function wave(turns: number): number {
  const phase = turns - Math.floor(turns) - 0.5;
  return 16 * phase * (Math.abs(phase) - 0.5);
}

export function filledImage(width: number, height: number, colour: Colour): RgbImage {
  const data = new Uint8Array(3 * width * height);
  for (let i = 0; i < data.length; i++) data[i] = colour[i % 3];
  return { width, height, data };
}

export async function blur(
  image: RgbImage,
  radius: number,
  context: AttackContext,
): Promise<RgbImage> {
  return gaussianBlurring.apply(image, { radius }, context);
}

/** Of the sum of four draws from 0 to 3: one for each channel, and three that they share. */
const GRAIN_DEVIATION = Math.sqrt(5);

/** Adds noise that is mostly one of brightness, with a deviation in grey levels. */
export function addGrain(
  image: RgbImage,
  deviation: number,
  { random, kernels }: { random: Random; kernels: PixelKernels },
): RgbImage {
  const levels = new Int16Array(13).map((_, total) =>
    Math.round(((total - 6) * deviation) / GRAIN_DEVIATION),
  );
  const offsets = new Int16Array(image.data.length);
  for (let i = 0; i < offsets.length; i += 3) {
    const bits = random.integer(0, 4095);
    const shared = (bits & 3) + ((bits >> 2) & 3) + ((bits >> 4) & 3);
    for (let channel = 0; channel < 3; channel++)
      offsets[i + channel] = levels[shared + ((bits >> (6 + 2 * channel)) & 3)];
  }
  return kernels.add(image, offsets);
}
