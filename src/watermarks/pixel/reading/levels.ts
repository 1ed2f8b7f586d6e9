/**
 * Reads bits from soft votes. A picture shifts and shrinks the votes of a mark, so no fixed cut suits
 * all. The votes are instead split into the two levels that fit them best.
 */

import { mean, sum } from '../../../core/math/numbers.ts';

/** A decoder's soft value for each bit of a message. A higher one speaks for a 1. */
export interface Votes {
  values: Float64Array;
  /** The variance that chance alone would give a value. */
  floor: number;
  /** The least chance of error that a bit has, if the two levels lie this far apart. */
  leastErrorAt?(gap: number): number;
}

export interface SoftBits {
  bits: string;
  /** For each bit, the chance that it is wrong, given that the picture carries a message of this length. */
  errorChances: number[];
  /** For each bit, whether it is read so firmly that damage is unlikely to have turned it. */
  isFirm: boolean[];
  /** Set if the bits are the payload of an error-correcting code, which has its own form of text. */
  corrected?: { text?: string; details: Record<string, string | number> };
}

/** A flat or clipped band of the picture can make this many neighbouring bits read alike, and firmly. */
export const BAND = 8;

/** Votes scatter about their level as Student's t does with this freedom, since some bits lie in bad places. */
const FREEDOM = 8;

/** A level's variance is drawn towards that of both, as if by this many more votes. */
const PRIOR_VOTES = 8;

/** A mark's votes scatter less than those of chance, and may have as little as this share of the floor. */
const FLOOR_SHARE = 0.25;

/** The levels are fitted to the votes that they judge, which overstates the odds. This share was measured. */
const TRUST = 0.7;

/** A firm bit is this sure, and its vote has come this share of the way from the cut to its level. */
const FIRM = { errorChance: 0.003, share: 0.7 };

/** The cut of two-means clustering, which is exact on a line. Infinity if all values are equal. */
export function bestCut(values: Float64Array): number {
  const sorted = values.slice().sort();
  const total = sum(sorted);
  let best = { cut: Infinity, explained: 1e-12 };
  for (let count = 1, below = sorted[0]; count < sorted.length; below += sorted[count++]) {
    const low = below / count;
    const high = (total - below) / (sorted.length - count);
    const explained = count * (sorted.length - count) * (high - low) ** 2;
    if (explained > best.explained) best = { cut: (low + high) / 2, explained };
  }
  return best.cut;
}

export function errorChanceAt(logOdds: number): number {
  return 1 / (1 + Math.exp(Math.abs(logOdds)));
}

function logDensity(deviation: number, variance: number): number {
  const tail = Math.log1p(deviation ** 2 / (FREEDOM * variance));
  return -(Math.log(variance) + (FREEDOM + 1) * tail) / 2;
}

/** Undefined if all votes are equal. */
export function softBits({ values, floor, leastErrorAt }: Votes): SoftBits | undefined {
  const cut = bestCut(values);
  if (cut === Infinity) return undefined;
  const sides = [values.filter((value) => value <= cut), values.filter((value) => value > cut)];
  const levels = sides.map(mean);
  const squares = sides.map((side, bit) => sum(side.map((value) => (value - levels[bit]) ** 2)));
  const pooled = sum(squares) / Math.max(1, values.length - 2);
  const variances = sides.map((side, bit) => {
    const shrunk = (squares[bit] + PRIOR_VOTES * pooled) / (side.length - 1 + PRIOR_VOTES);
    return Math.max(shrunk, FLOOR_SHARE * floor);
  });
  const oddsOfOne = Array.from(values, (value) => {
    // Under heavy tails, a vote far beyond its level would count as less sure than one on it.
    const held = Math.min(levels[1], Math.max(levels[0], value));
    return logDensity(held - levels[1], variances[1]) - logDensity(held - levels[0], variances[0]);
  });
  const leastError = leastErrorAt?.(levels[1] - levels[0]) ?? 0;
  const reach = FIRM.share * (levels[1] - cut);
  return {
    bits: oddsOfOne.map((odds) => (odds > 0 ? 1 : 0)).join(''),
    errorChances: oddsOfOne.map((odds) => Math.max(errorChanceAt(TRUST * odds), leastError)),
    isFirm: oddsOfOne.map(
      (odds, i) => errorChanceAt(odds) < FIRM.errorChance && Math.abs(values[i] - cut) >= reach,
    ),
  };
}
