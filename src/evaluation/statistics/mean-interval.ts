/** 95% intervals of a mean over pictures. The bits of one picture fail together, so each picture counts once. */

import { mean, standardDeviation, sum } from '../../core/math/numbers.ts';
import { betaQuantile, type Interval } from '../../core/math/statistics.ts';

export const SHARE_INTERVAL_METHOD =
  "The 95% interval of a bit accuracy is Gaffke's for a bounded mean over pictures, by a beta approximation.";

/** The 2.5% quantile of a mean with flat Dirichlet weights, over the shares and one further share of 0. */
function lowerEnd(shares: readonly number[]): number {
  const count = shares.length + 1;
  const centre = sum(shares) / count;
  if (centre === 0) return 0;
  const squares = sum(shares.map((share) => (share - centre) ** 2)) + centre ** 2;
  const variance = squares / (count * (count + 1));
  const size = (centre * (1 - centre)) / variance - 1;
  return betaQuantile(0.025, centre * size, (1 - centre) * size);
}

/**
 * For values from 0 to 1. The further share stands for a kind of picture that the sample missed, so the
 * interval keeps a width when all values are equal. For values of 0 and 1 it is Clopper and Pearson's.
 */
export function shareInterval(shares: readonly number[]): Interval {
  return [lowerEnd(shares), 1 - lowerEnd(shares.map((share) => 1 - share))];
}

/** Student's interval, which is unbounded for a single value. */
export function meanInterval(values: readonly number[]): Interval {
  const spread = standardDeviation(values);
  if (!Number.isFinite(spread)) return [-Infinity, Infinity];
  const freedom = values.length - 1;
  const beyond = betaQuantile(0.05, freedom / 2, 0.5);
  const margin = (Math.sqrt((freedom * (1 - beyond)) / beyond) * spread) / Math.sqrt(values.length);
  return [mean(values) - margin, mean(values) + margin];
}
