/**
 * Where the true threshold lies if it is above every negative. The highest negatives are taken to
 * have a generalised Pareto tail. Then the gap below the j-th highest, times j, is an exponential
 * variable of mean scale / j^shape (Matthys and Beirlant's exponential regression model).
 */

import { clamp, range, sum } from '../../core/math/numbers.ts';
import { boundedScale } from './bounded-scale.ts';

/** A place where the true threshold may lie, and the chance of that. Scores above `value` pass. */
export interface Cut {
  value: number;
  weight: number;
}

const FEWEST_GAPS = 10;
const MOST_GAPS = 30;

function normalised(cuts: Cut[]): Cut[] {
  const total = sum(cuts.map(({ weight }) => weight));
  return cuts.map(({ value, weight }) => ({ value, weight: weight / total }));
}

/** A gamma distribution of mean `count`, on a grid that is even in the logarithm. */
function gammaGrid(count: number): Cut[] {
  return normalised(
    range(14).map((step) => {
      const logarithm = (0.65 * step - 6) / Math.sqrt(count);
      return {
        value: count * Math.exp(logarithm),
        weight: Math.exp(count * (1 + logarithm - Math.exp(logarithm))),
      };
    }),
  );
}

const EXPONENTIAL_GRID = gammaGrid(1);

/**
 * The highest scores, with each run of ties spread evenly over one step of the scale. Ties at the lowest
 * value count once, as they may be a floor that the score is clipped to.
 */
function untiedTop(scores: Float64Array, count: number): number[] {
  const top: number[] = [];
  for (let start = 0, end = 0; top.length < count && start < scores.length; start = end) {
    const value = scores[start];
    if (value === -Number.MAX_VALUE) break;
    while (scores[end] === value) end++;
    if (end === scores.length) return [...top, value];
    const neighbour = scores[start > 0 ? start - 1 : end];
    const step = end - start > 1 ? Math.abs(neighbour - value) : 0;
    for (let i = start; i < Math.min(end, count); i++)
      top.push(value + (step * (end - i - 0.5)) / (end - start));
  }
  return top;
}

/**
 * From 1/4, as for Student's T with four degrees of freedom, up to 3/4 for strongly skewed negatives.
 * It is read from the body of the sample. Highest scores that happen to be low also look light-tailed,
 * just when a heavy tail is needed.
 */
function shapeOf(negatives: Float64Array): number {
  const [high, middle, low] = [0.1, 0.5, 0.9].map(
    (share) => negatives[Math.round(share * (negatives.length - 1))],
  );
  const skew = high > middle ? Math.log((high - middle) / (middle - low)) : 0;
  const beyondNoise = skew - 1.5 / Math.sqrt(negatives.length);
  return beyondNoise > 0 ? Math.min(0.75, 0.25 + 0.4 * beyondNoise) : 0.25;
}

/** Negatives that are all equal show no scale, so then the marked scores lend theirs. */
function paretoCuts(
  marked: Float64Array,
  negatives: Float64Array,
  targetFpr: number,
  shape: number,
): Cut[] {
  const count = negatives.length;
  const unbounded = [{ value: Infinity, weight: 1 }];
  if (count < 2 || targetFpr === 0) return unbounded;
  const allEqual = negatives[0] === negatives[count - 1];
  const topCount = 1 + clamp(Math.round(count / 10), FEWEST_GAPS, MOST_GAPS);
  const top = untiedTop(allEqual ? marked : negatives, topCount);
  const highest = allEqual ? negatives[0] : top[0];
  if (allEqual && top.length < 2) return [{ value: highest, weight: 1 }];
  const gaps = top.slice(1).map((value, j) => (top[j] - value) * (j + 1) ** (1 + shape));
  const total = sum(gaps);
  if (gaps.length === 0 || !Number.isFinite(total)) return unbounded;
  // The total is the unknown scale times a gamma variable.
  const divisors = gammaGrid(gaps.length);
  return EXPONENTIAL_GRID.flatMap(({ value, weight }) => {
    // The highest negative's tail share is the least of `count` uniform draws, known to exceed the target.
    const share = 1 - (1 - targetFpr) * Math.exp(-value / count);
    const reach = ((count * targetFpr) ** -shape - (count * share) ** -shape) / shape;
    return divisors.map((divisor) => ({
      value: highest + (reach * total) / divisor.value,
      weight: weight * divisor.weight,
    }));
  });
}

/** The weights sum to one. Both lists are in descending order. */
export function cutsBeyond(
  marked: Float64Array,
  negatives: Float64Array,
  targetFpr: number,
): Cut[] {
  const shape = shapeOf(negatives);
  const scale = boundedScale(marked, negatives);
  if (!scale) return paretoCuts(marked, negatives, targetFpr, shape);
  return paretoCuts(marked.map(scale.to), negatives.map(scale.to), targetFpr, shape).map(
    ({ value, weight }) => ({ value: Math.max(negatives[0], scale.from(value)), weight }),
  );
}
