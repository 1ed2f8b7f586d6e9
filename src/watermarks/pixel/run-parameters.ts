/** The parameters of pixel watermarks that only a run can honour, since they need its samples. */

import { range } from '../../core/math/numbers.ts';
import { randomFor, type SampleSeed } from '../../core/random/random.ts';
import { flag, number } from '../../core/settings/schema.ts';

export const randomMessageField = flag(
  'In an experiment, give each picture a new message, drawn from its seed.',
).optional();

export const targetPsnrField = number(
  10,
  80,
  'In an experiment, tune the strength until marked pictures have this mean PSNR, in dB.',
).optional();

export const PSNR_ALTERNATIVE = { target_psnr: 'strength' } as const;

/** A sample's message: fair and independent bits. */
export function drawMessage(seed: SampleSeed, length: number): string {
  const random = randomFor(seed, 'message');
  return range(length)
    .map(() => random.integer(0, 1))
    .join('');
}
