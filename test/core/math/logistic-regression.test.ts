import { expect, test } from 'vitest';
import { fitLogisticRegression, logitOf } from '../../../src/core/math/logistic-regression.ts';
import { range } from '../../../src/core/math/numbers.ts';
import { Random } from '../../../src/core/random/random.ts';
import { fixture } from '../../support/fixtures.ts';
import { largestGap } from '../../support/pattern.ts';

test.each(fixture('wild').regressions)(
  "$count examples of $width features get scikit-learn's logits",
  ({ count, width, logits }) => {
    const random = new Random(3);
    const examples = range(count).map((row) => {
      const positive = row % 3 === 0;
      const features = range(width).map((i) => random.normal() * (i + 1) + 2 * Number(positive));
      return { features: features.with(-1, 0), positive };
    });
    const classifier = fitLogisticRegression(examples);
    const found = examples.map(({ features }) => logitOf(classifier, features));
    expect(largestGap(found, logits)).toBeLessThan(1e-4);
  },
);
