import { binomialMasses, edgeOf, type Interval } from '../../core/math/statistics.ts';
import { hitChances } from './hit-counts.ts';

/** For notes and methods paragraphs. */
export const INTERVAL_METHOD =
  "The 95% interval of a detection rate is Clopper and Pearson's, averaged over where the true " +
  'threshold may lie among the negatives, with a generalised Pareto tail beyond the highest one, ' +
  'which stops at the bound of a bounded score.';

/** The rate below which as many successes as were seen have a chance under 2.5%. */
function lowerEnd(chances: Float64Array, estimate: number): number {
  const atMost = chances.slice();
  for (let count = 1; count < atMost.length; count++) atMost[count] += atMost[count - 1];
  const plausible = (rate: number): boolean => {
    const { first, masses } = binomialMasses(chances.length - 1, rate);
    let total = 0;
    for (let i = 0; i < masses.length; i++) total += masses[i] * atMost[first + i];
    return total >= 0.025;
  };
  return plausible(0) ? 0 : edgeOf(estimate, 0, plausible);
}

/**
 * A 95% interval of the detection rate at the threshold whose true false positive rate is the target.
 * It holds `estimate`. Both lists are in descending order.
 */
export function detectionInterval(
  marked: Float64Array,
  negatives: Float64Array,
  targetFpr: number,
  estimate: number,
): Interval {
  const hits = hitChances(marked, negatives, targetFpr, 'strict');
  const misses = hitChances(marked, negatives, targetFpr, 'lenient').reverse();
  return [lowerEnd(hits, estimate), Math.max(estimate, 1 - lowerEnd(misses, 1 - estimate))];
}
