import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatRate } from '../../../src/core/formats/display.ts';
import {
  binomialTail,
  cosineTail,
  noncentralChiSquareCdf,
  normalTail,
} from '../../../src/core/math/statistics.ts';
import {
  DynamicThresholdSuccessRateCalculator as Dynamic,
  FundamentalSuccessRateCalculator as Fundamental,
} from '../../../src/evaluation/statistics/calculators.ts';
import { successRates, tooFewNegatives } from '../../../src/evaluation/statistics/rates.ts';
import { fixture } from '../../support/fixtures.ts';
import { largestGap } from '../../support/pattern.ts';

const oracle = fixture('rates');

function expectRates(found, wanted) {
  for (const [name, value] of Object.entries(wanted))
    expect(largestGap([found[name]].flat(), [value].flat()), name).toBeLessThan(1e-9);
}

describe.each(oracle.cases)(
  'scikit-learn, case %#',
  ({ marked, unmarked, roc, targets, fixed, best_f1, auc_ci }) => {
    test('at a target false positive rate', () => {
      for (const [target_fpr, wanted] of targets)
        expectRates(new Dynamic({ target_fpr }).calculate(marked, unmarked), wanted);
    });
    test('at a fixed threshold', () => {
      for (const [threshold, wanted] of fixed)
        expectRates(new Fundamental({ threshold }).calculate(marked, unmarked), wanted);
    });
    test('curve, best F1 and interval of the area', () => {
      expectRates(new Dynamic().calculate(marked, unmarked), {
        FPR_ROC: roc.fpr,
        TPR_ROC: roc.tpr,
        F1: best_f1,
        auc_ci,
      });
    });
  },
);

test('tail probabilities equal SciPy', () => {
  const tails = {
    normal: normalTail,
    binomial: (k, n) => binomialTail(k, n, 0.5),
    cosine: cosineTail,
    noncentral: noncentralChiSquareCdf,
  };
  for (const [name, tail] of Object.entries(tails)) {
    for (const row of oracle[name])
      expect(tail(...row.slice(0, -1)) / row.at(-1), `${name} ${row}`).toBeCloseTo(1, 6);
  }
});

const scores = fc.array(
  fc.integer({ min: -4, max: 4 }).map((n) => n / 3),
  { minLength: 1, maxLength: 30 },
);

test('the reported threshold gives the reported rates, within the target', () => {
  fc.assert(
    fc.property(
      scores,
      scores,
      fc.integer({ min: 0, max: 20 }),
      fc.boolean(),
      (marked, unmarked, n, reverse) => {
        const fitted = successRates(marked, unmarked, { target_fpr: n / 20 }, reverse);
        const share = (list) =>
          list.filter((s) => (reverse ? s <= fitted.threshold : s >= fitted.threshold)).length /
          list.length;
        expect([share(marked), share(unmarked)]).toEqual([fitted.tpr, fitted.fpr]);
        expect(fitted.fpr).toBeLessThanOrEqual(n / 20);
      },
    ),
  );
});

test('the area counts pairs, a tie as half', () => {
  fc.assert(
    fc.property(scores, scores, (marked, unmarked) => {
      const wins = marked.flatMap((a) => unmarked.map((b) => (Math.sign(a - b) + 1) / 2));
      expect(successRates(marked, unmarked, 'best').auc).toBeCloseTo(
        wins.reduce((a, b) => a + b) / wins.length,
        12,
      );
    }),
  );
});

test('verdicts need no threshold', () => {
  expect(new Fundamental().calculate([true, true, false, true], [false, true])).toMatchObject({
    TPR: 0.75,
    FPR: 0.5,
    AUC: 0.625,
  });
});

test('too few negatives are called out', () => {
  expect(tooFewNegatives(99, 0.01)).toMatch(/at least 100/);
  expect(tooFewNegatives(100, 0.01)).toBeUndefined();
  expect(successRates([1], [0], { target_fpr: 0.01 }).warnings).toHaveLength(1);
});

test('a missing side or NaN is an error, not a rate', () => {
  expect(() => successRates([1], [], 'best')).toThrow(/no unmarked scores/);
  expect(() => successRates([1, NaN], [0], 'best')).toThrow(/marked score 1 is NaN/);
});

test('a rate is never shown as perfect unless it is', () => {
  expect([0.9996, 1, 0.0001, 0].map((rate) => formatRate(rate))).toEqual([
    '>0.999',
    '1.000',
    '<0.001',
    '0.000',
  ]);
});
