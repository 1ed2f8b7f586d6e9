/** The median of values that are each known only to lie in a bracket, which may be open at one end. */

import { binomialTail, type Interval } from '../../core/math/statistics.ts';

const ascending = (values: number[]): number[] =>
  values.sort((a, b) => Number(a > b) - Number(a < b));

/**
 * `median` is the lowest value that at least half of the brackets have reached. `ci` is the sign
 * test's 95% interval, from the lower ends of the brackets to their upper ends. It assumes no
 * distribution, and its ends are infinite where the data set no bound, as with fewer than six values.
 * If they come from fewer `pictures`, each under several seeds, the interval is as wide as for that many.
 */
export function censoredMedian(
  brackets: readonly Interval[],
  pictures = brackets.length,
): { median: number; ci: Interval } {
  const count = brackets.length;
  const lows = ascending(brackets.map(([low]) => low));
  const highs = ascending(brackets.map(([, high]) => high));
  // The true median lies below the value of this rank, counted from 1, in at most 2.5% of samples.
  let rank = pictures >> 1;
  while (rank > 0 && binomialTail(pictures - rank + 1, pictures, 0.5) > 0.025) rank--;
  const outside = Math.floor(((rank - 1) * count) / pictures);
  return {
    median: highs[Math.ceil(count / 2) - 1],
    ci: rank > 0 ? [lows[outside], highs[count - 1 - outside]] : [-Infinity, Infinity],
  };
}
