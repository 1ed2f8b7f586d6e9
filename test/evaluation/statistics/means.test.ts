import { describe, expect, test } from 'vitest';
import { correlated, draws } from '../../../bench/statistics/score-models.ts';
import { mean, range } from '../../../src/core/math/numbers.ts';
import { normalTail, proportionInterval } from '../../../src/core/math/statistics.ts';
import { Random } from '../../../src/core/random/random.ts';
import { dependentPValue } from '../../../src/evaluation/statistics/dependent-tests.ts';
import { meanInterval, shareInterval } from '../../../src/evaluation/statistics/mean-interval.ts';
import { fixture } from '../../support/fixtures.ts';
import { largestGap } from '../../support/pattern.ts';

const { means } = fixture('rates');

test("the interval of a mean is SciPy's", () => {
  expect(largestGap(meanInterval(means.values), means.student)).toBeLessThan(1e-9);
  expect(meanInterval([3])).toEqual([-Infinity, Infinity]);
});

describe('the interval of a mean share', () => {
  test("is near Gaffke's, and is Clopper and Pearson's for zeros and ones", () => {
    expect(largestGap(shareInterval(means.values), means.gaffke)).toBeLessThan(0.01);
    for (const ones of [0, 7, 20]) {
      const values = range(20).map((i) => Number(i < ones));
      expect(largestGap(shareInterval(values), proportionInterval(ones, 20))).toBeLessThan(1e-9);
    }
  });

  test.each([
    ['a rare picture loses every bit', 0.975, (z) => (normalTail(z) < 0.05 ? 0.5 : 1)],
    ['a rare picture is inverted', 0.97, (z) => (normalTail(z) < 0.03 ? 0 : 1)],
    ['accuracies are spread out', 0.75, (z) => 0.5 + normalTail(z) / 2],
  ])('covers the truth when %s', (_, truth, accuracy) => {
    const random = new Random(3);
    for (const count of [12, 100]) {
      const covers = range(300).map(() => {
        const [low, high] = shareInterval(draws(random, count).map(accuracy));
        return Number(low <= truth && truth <= high);
      });
      expect(mean(covers)).toBeGreaterThanOrEqual(0.94);
    }
  });
});

describe('tests on data that overlap', () => {
  const testOf = (z) => ({ p_value: 2 * normalTail(Math.abs(z)), difference: z });

  test('give their own p-value if they are equal, and cancel if they are opposite', () => {
    expect(dependentPValue([2.5, 2.5, 2.5].map(testOf))).toBeCloseTo(testOf(2.5).p_value, 8);
    expect(dependentPValue([3, -3].map(testOf))).toBeCloseTo(1, 8);
  });

  test.each([0, 0.7, 1])('keep their level at a correlation of %f', (correlation) => {
    const random = new Random(5);
    const rejections = range(1000).map(() => {
      const shared = random.normal();
      const deviates = correlated(random, [shared, shared, shared], Math.sqrt(correlation));
      return Number(dependentPValue(deviates.map(testOf)) < 0.05);
    });
    expect(mean(rejections)).toBeLessThanOrEqual(0.065);
  });
});
