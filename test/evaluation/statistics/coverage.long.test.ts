// A quick, seeded part of bench/statistics/statistics.ts.

import { expect, test } from 'vitest';
import { FAMILIES, scoreModel } from '../../../bench/statistics/score-models.ts';
import {
  advisedPower,
  differenceRate,
  ruleCoverage,
  targetCoverage,
} from '../../../bench/statistics/simulations.ts';
import { range } from '../../../src/core/math/numbers.ts';
import { binomialMasses, proportionInterval } from '../../../src/core/math/statistics.ts';

const design = (marked, more = {}) => ({
  marked,
  unmarked: marked,
  targetFpr: 0.01,
  trials: 300,
  seed: 1,
  ...more,
});
const equal = (family, rate = 0.6) => scoreModel(family, 0.01, rate, 'adds');
const normal = (shift, sigma = 1) => ({ marked: (z) => shift + sigma * z, unmarked: (z) => z });

test.each(Object.keys(FAMILIES))('the intervals at a target cover %s scores', (family) => {
  const designs = [
    design(32),
    design(100),
    design(100, { unmarked: 32, calibration: 300, targetFpr: 0.001 }),
  ];
  for (const each of designs) {
    const found = targetCoverage(scoreModel(family, each.targetFpr, 0.6, 'adds'), each);
    expect(Math.min(found.tpr, found.fpr), JSON.stringify(each)).toBeGreaterThanOrEqual(0.9);
  }
});

test('at 500 samples the interval is no wider than 0.3, and still covers', () => {
  const { width, tpr } = targetCoverage(equal('normal', 0.7), design(500));
  expect(width).toBeLessThanOrEqual(0.3);
  expect(tpr).toBeGreaterThanOrEqual(0.92);
});

test('a threshold lets through the share of new negatives that it says', () => {
  const { trueFpr, expectedFpr } = targetCoverage(equal('Gumbel'), design(100, { trials: 600 }));
  expect(trueFpr / expectedFpr).toBeCloseTo(1, 1);
});

test.each([
  ['normal', 'normal', design(32)],
  ['normal', 'normal', design(300, { correlation: 0.9 })],
  ['t(4)', 't(4)', design(100, { overlap: 0.5, correlation: 0.5 })],
  ['uniform', 'lognormal', design(100)],
  ['16 bits', '48 bits', design(100, { unmarked: 32, calibration: 200 })],
])('equal %s and %s methods seldom differ, case %#', (first, second, each) =>
  expect(differenceRate([equal(first), equal(second)], each)).toBeLessThanOrEqual(0.07),
);

test("Holm's correction holds for five equal methods", () => {
  const models = range(5).map(() => equal('normal'));
  expect(differenceRate(models, design(100, { targetFpr: 0.2, trials: 150 }))).toBeLessThanOrEqual(
    0.07,
  );
});

test('a large difference is found', () => {
  const models = [equal('normal', 0.95), equal('normal', 0.1)];
  expect(differenceRate(models, design(100, { trials: 100 }))).toBeGreaterThan(0.9);
});

test.each([
  [0.9, 0.5],
  [0.9999, 0.01],
])('the advised samples tell %f from %f', (...rates) => {
  const models = rates.map((rate) => equal('normal', rate));
  expect(advisedPower(models, design(100, { trials: 100 })).power).toBeGreaterThan(0.65);
});

test.each([
  [normal(0), design(32, { unmarked: 300 }), 'best'],
  [normal(9, 5), design(32, { unmarked: 300 }), 'best'],
  [normal(1.5, 0.1), design(300, { unmarked: 32 }), { threshold: 1.5 }],
])('the area and the other rules are covered, case %#', (model, each, rule) =>
  expect(Math.min(...Object.values(ruleCoverage(model, each, rule)))).toBeGreaterThanOrEqual(0.9),
);

test.each([32, 100])('the interval of an accuracy among %i covers every true rate', (count) => {
  const intervals = range(count + 1).map((right) => proportionInterval(right, count));
  for (const rate of range(99).map((i) => (i + 1) / 100)) {
    const { first, masses } = binomialMasses(count, rate);
    const covering = masses.filter(
      (_, i) => intervals[first + i][0] <= rate && rate <= intervals[first + i][1],
    );
    expect(covering.reduce((a, b) => a + b)).toBeGreaterThanOrEqual(0.95);
  }
});
