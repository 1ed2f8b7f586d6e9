/** Published defaults are for Stable Diffusion's noise of 4×64×64, and some cannot work on another shape. */

import { hashOf } from '../core/formats/hash.ts';
import { range } from '../core/math/numbers.ts';
import type { LatentShape } from '../core/math/tensor.ts';
import type { Settings } from '../core/settings/method.ts';
import type { LatentMethod } from './watermark.ts';

/** The channel that the papers mark. */
const PUBLISHED_CHANNEL = 3;

/** The published channel, or the last if the noise has fewer. */
export function usualChannel([channels]: LatentShape): number {
  return Math.min(PUBLISHED_CHANNEL, channels - 1);
}

/** The divisor of `length` that is nearest to `wanted`, and of two the larger. */
export function nearestDivisor(length: number, wanted: number): number {
  const divisors = range(length + 1).filter((each) => length % each === 0);
  return divisors.reduce((a, b) => (Math.abs(b - wanted) <= Math.abs(a - wanted) ? b : a));
}

/** The values that take the place of defaults on noise of this shape. Any other value stays as it was given. */
export function adaptedDefaults(
  method: LatentMethod,
  settings: Settings,
  shape: LatentShape,
  frames?: number,
): Settings {
  if (!method.defaultsFor) return {};
  const usual = method.parameters.parse({});
  const isUsual = (name: string, value: unknown): boolean =>
    hashOf([value]) === hashOf([usual[name]]);
  return Object.fromEntries(
    Object.entries(method.defaultsFor(shape, frames)).filter(
      ([name, value]) => isUsual(name, settings[name]) && !isUsual(name, value),
    ),
  );
}

/** As in "w_channel=2, w_up_radius=14". */
export function describeAdapted(adapted: Settings): string {
  return Object.entries(adapted)
    .map(([name, value]) => `${name}=${JSON.stringify(value)}`)
    .join(', ');
}
