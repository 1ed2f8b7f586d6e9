/** Searches for the strength at which a watermark has a given PSNR. */

import { clamp } from '../../core/math/numbers.ts';
import type { StrengthRange } from '../../watermarks/pixel/pixel-watermark.ts';

export interface StrengthTrial {
  strength: number;
  psnr: number;
}

const SEARCH_TRIALS = 12;
const TOLERANCE_DB = 0.02;
/** The PSNR of a method that quantises is jagged. If the search misses by more, it tries nearby. */
const NEARBY = { missDb: 0.1, factors: [1.05, 0.95, 1.1, 0.9, 1.15, 0.85, 1.2, 0.8] };
export const MOST_TRIALS = SEARCH_TRIALS + NEARBY.factors.length;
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
  const nearest = (): StrengthTrial =>
    trials.reduce((best, trial) => (miss(trial) < miss(best) ? trial : best));

  /** False if every allowed value next to `wanted` has been tried. */
  async function tryNear(wanted: number): Promise<boolean> {
    const rounded = integer
      ? [Math.floor(wanted), Math.ceil(wanted)]
      : [Number(wanted.toPrecision(DIGITS))];
    const strength = rounded
      .map((value) => clamp(value, min, max))
      .find((value) => trials.every((trial) => trial.strength !== value));
    if (strength === undefined) return false;
    trials.push({ strength, psnr: await psnrAt(strength, trials.length) });
    return true;
  }

  let hasMoved = await tryNear(usual);
  while (hasMoved && trials.length < SEARCH_TRIALS && miss(nearest()) > TOLERANCE_DB)
    hasMoved = await tryNear(nextStrength(trials, target));
  const centre = nearest().strength;
  for (const factor of NEARBY.factors)
    if (miss(nearest()) > NEARBY.missDb) await tryNear(factor * centre);
  return nearest();
}
