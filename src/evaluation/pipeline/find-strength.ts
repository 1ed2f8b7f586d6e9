/** Searches for the strength at which a watermark has a given PSNR. */

import { clamp } from '../../core/math/numbers.ts';
import type { StrengthRange } from '../../watermarks/pixel/pixel-watermark.ts';

export interface StrengthTrial {
  strength: number;
  psnr: number;
}

export const MOST_TRIALS = 12;
const TOLERANCE_DB = 0.02;
/** Few enough to copy from a report, and for two devices to agree as a rule. */
const DIGITS = 3;
/** One step changes the strength by at most this, so that an infinite PSNR gives a next one. */
const LONGEST_STEP_DB = 20;

function nextStrength(trials: readonly StrengthTrial[], target: number): number {
  const weak = trials.findLast(({ psnr }) => psnr > target);
  const strong = trials.findLast(({ psnr }) => psnr <= target);
  if (weak && strong) {
    const share = Number.isFinite(weak.psnr)
      ? (weak.psnr - target) / (weak.psnr - strong.psnr)
      : 0.5;
    return weak.strength * (strong.strength / weak.strength) ** clamp(share, 0.1, 0.9);
  }
  // A change in proportion to the strength costs 20 dB a decade. Steps grow where it costs less.
  const { strength, psnr } = trials[trials.length - 1];
  const step = (psnr - target) * trials.length;
  return strength * 10 ** (clamp(step, -LONGEST_STEP_DB, LONGEST_STEP_DB) / 20);
}

/** The trial that came nearest to `target`, which may still be far from it. */
export async function findStrength(
  psnrAt: (strength: number, trial: number) => Promise<number>,
  target: number,
  { usual, min, max, integer }: StrengthRange,
): Promise<StrengthTrial> {
  const trials: StrengthTrial[] = [];
  const miss = ({ psnr }: StrengthTrial): number => Math.abs(psnr - target);
  const isNew = (value: number): boolean => trials.every((trial) => trial.strength !== value);
  let strength: number | undefined = usual;
  while (strength !== undefined && trials.length < MOST_TRIALS) {
    const trial = { strength, psnr: await psnrAt(strength, trials.length) };
    trials.push(trial);
    if (miss(trial) <= TOLERANCE_DB) break;
    const next = nextStrength(trials, target);
    const rounded = integer
      ? [Math.floor(next), Math.ceil(next)]
      : [Number(next.toPrecision(DIGITS))];
    strength = rounded.map((value) => clamp(value, min, max)).find(isNew);
  }
  return trials.reduce((best, trial) => (miss(trial) < miss(best) ? trial : best));
}
