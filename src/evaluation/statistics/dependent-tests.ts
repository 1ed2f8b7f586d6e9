import { mean } from '../../core/math/numbers.ts';
import { edgeOf, normalTail } from '../../core/math/statistics.ts';

/** Beyond this, a normal tail is below the smallest double. */
const LARGEST_DEVIATE = 39;

/**
 * One two-sided p-value from tests of the same difference on data that overlap. It takes the mean of their
 * signed normal deviates, whose variance is at most 1 whatever their correlation. Equal tests give their own p.
 */
export function dependentPValue(tests: readonly { p_value: number; difference: number }[]): number {
  const deviates = tests.map(
    ({ p_value, difference }) =>
      Math.sign(difference) * edgeOf(0, LARGEST_DEVIATE, (z) => 2 * normalTail(z) >= p_value),
  );
  return Math.min(1, 2 * normalTail(Math.abs(mean(deviates))));
}
