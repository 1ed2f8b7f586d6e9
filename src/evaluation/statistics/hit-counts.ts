/**
 * How many marked scores the true threshold would pass. That threshold is unknown, but the number of
 * negatives above it is binomial whatever their distribution, which places it between two of them.
 */

import { binomialMasses } from '../../core/math/statistics.ts';
import { countAbove, countFrom } from './sorted-scores.ts';
import { cutsBeyond } from './tail.ts';

/** Where the negatives leave the threshold's place open, as at a tie, `strict` puts it high and `lenient` low. */
export type Side = 'strict' | 'lenient';

/**
 * The chance that the threshold lies within `share` of the way from the negative above it to the one below.
 * The distances to the two are about exponential, with the density of the negatives on each side as their
 * rates. This is the interpolation of order statistics by Hettmansperger and Sheather, and by Nyblom.
 */
function chanceWithin(share: number, above: number, below: number, targetFpr: number): number {
  const near = (share * above) / targetFpr;
  const far = ((1 - share) * Math.max(1, below)) / (1 - targetFpr);
  return near / (near + far);
}

/** The chance of each count from 0 to all. Both lists are in descending order. */
export function hitChances(
  marked: Float64Array,
  negatives: Float64Array,
  targetFpr: number,
  side: Side,
): Float64Array {
  const chances = new Float64Array(marked.length + 1);
  if (targetFpr === 1) return chances.fill(1, marked.length);

  // The way is measured in ranks of the marked scores, so the scale of the scores does not matter.
  function spreadOverGap(above: number, mass: number): void {
    const upper = negatives[above - 1];
    const lower = negatives.at(above) ?? -Infinity;
    const fewest = countAbove(marked, upper);
    const most = countAbove(marked, lower);
    const ties = upper > lower ? countFrom(marked, upper) - fewest : 0;
    const first = side === 'strict' ? fewest : fewest + ties;
    const places = most - fewest - ties + 1;
    const within = (place: number): number =>
      chanceWithin(place / places, above, negatives.length - above, targetFpr);
    for (let place = 0; place < places; place++)
      chances[first + place] += mass * (within(place + 1) - within(place));
  }

  const { first, masses } = binomialMasses(negatives.length, targetFpr);
  masses.forEach((mass, offset) => {
    const above = first + offset;
    if (side === 'lenient' && above <= 1) {
      // Most marked scores may lie within the highest gap, where ranks would place the threshold too high.
      chances[countAbove(marked, negatives.at(above) ?? -Infinity)] += mass;
    } else if (above === 0) {
      for (const { value, weight } of cutsBeyond(marked, negatives, targetFpr))
        chances[countAbove(marked, value)] += mass * weight;
    } else if (mass > 0) {
      spreadOverGap(above, mass);
    }
  });
  return chances;
}
