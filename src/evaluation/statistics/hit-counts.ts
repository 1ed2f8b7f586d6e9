/**
 * How many marked scores the true threshold would pass. That threshold is unknown, but the number of
 * negatives above it is binomial whatever their distribution, which places it between two of them.
 */

import { binomialMasses } from '../../core/math/statistics.ts';
import { countAbove } from './sorted-scores.ts';
import { cutsBeyond } from './tail.ts';

/** `strict` puts the threshold at the top of its gap between two negatives, `lenient` at the bottom. */
export type Side = 'strict' | 'lenient';

/** The chance of each count from 0 to all. Both lists are in descending order. */
export function hitChances(
  marked: Float64Array,
  negatives: Float64Array,
  targetFpr: number,
  side: Side,
): Float64Array {
  const chances = new Float64Array(marked.length + 1);
  const { first, masses } = binomialMasses(negatives.length, targetFpr);
  masses.forEach((mass, offset) => {
    const rank = first + offset - (side === 'strict' && targetFpr < 1 ? 1 : 0);
    if (rank >= 0) {
      chances[countAbove(marked, negatives.at(rank) ?? -Infinity)] += mass;
      return;
    }
    for (const { value, weight } of cutsBeyond(marked, negatives, targetFpr))
      chances[countAbove(marked, value)] += mass * weight;
  });
  return chances;
}
