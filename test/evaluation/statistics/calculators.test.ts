import { describe, expect, test } from 'vitest';
import {
  DynamicThresholdSuccessRateCalculator as Dynamic,
  FundamentalSuccessRateCalculator as Fundamental,
} from '../../../src/evaluation/statistics/calculators.ts';

const marked = [0.9, 0.8, 0.55, 0.3];
const unmarked = [0.6, 0.2, 0.1];
const classes = [...marked.map(() => 'watermarked'), ...unmarked.map(() => 'unwatermarked')];
const negated = (scores) => scores.map((score) => -score);

describe("MarkDiffusion's calls", () => {
  test.each([{ labels: classes, target_fpr: 0.01 }, { target_fpr: 0.01 }])(
    'its guide reads tpr and auc at a target, case %#',
    (options) =>
      expect({ ...new Dynamic(options).calculate(marked, unmarked) }).toMatchObject({
        tpr: 0.5,
        auc: 10 / 12,
      }),
  );

  test('its guide reads accuracy and f1_score at a threshold', () => {
    expect(new Fundamental({ threshold: 0.5 }).calculate(marked, unmarked)).toMatchObject({
      accuracy: 5 / 7,
      f1_score: 0.75,
    });
  });

  test('result keys as labels choose what is listed, and the rest can still be read', () => {
    const rates = new Dynamic({ labels: ['TPR', 'F1'], rule: 'best' }).calculate(marked, unmarked);
    expect({ ...rates }).toEqual({ TPR: 1, F1: 8 / 9 });
    expect(rates.fpr).toBe(1 / 3);
    expect({ ...new Fundamental(['TNR']).calculate([true], [false, true]) }).toEqual({ TNR: 0.5 });
  });

  test.each([
    [[['TPR'], 'target_fpr', 0.01, true], 0.5],
    [[['TPR'], 'best', null, true], 1],
    [[['TPR'], { target_fpr: 0.01, reverse: true }], 0.5],
    [[undefined, 'target_fpr', 0.4, true], 1],
  ])('positional arguments %j', (given, TPR) =>
    expect(new Dynamic(...given).calculate(negated(marked), negated(unmarked)).TPR).toBe(TPR),
  );
});

test.each([
  [() => new Dynamic({ target_fdr: 0.01 }), /unknown key "target_fdr".*"target_fpr"/],
  [() => new Fundamental({ treshold: 1 }), /unknown key "treshold"/],
  [() => new Dynamic({ labels: ['TRP'] }), /labels\[0\] cannot be "TRP"/],
  [() => new Dynamic({ labels: ['TPR', 'watermarked'] }), /mixes result keys with classes/],
  [() => new Dynamic(['TPR'], { labels: ['F1'] }), /labels is given both/],
  [() => new Dynamic({ rule: 'best', target_fpr: 0.01 }), /Give both, or neither/],
  [() => new Dynamic(['TPR'], 'target_fpr'), /Give both, or neither/],
  [() => new Dynamic(0.01), /labels must be a list/],
  [() => new Fundamental(['TPR'], 0.5), /argument 2 has no meaning/],
  [() => new Dynamic(classes).calculate(marked, [0]), /"unwatermarked" 1 times/],
  [() => new Dynamic(classes.toReversed()).calculate(marked, unmarked), /does not match/],
  [() => new Dynamic({ reverse: true }).calculate([null], [1]), /marked score 0 is null/],
])('what cannot be used is refused, case %#', (call, message) => expect(call).toThrow(message));
