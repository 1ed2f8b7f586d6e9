import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findingsOf, headlineOf, outcomeOf } from '../../../src/evaluation/report/findings.ts';
import { amplifiedDifference } from '../../../src/lab/inference/difference.ts';

const result = (watermark, attack, tpr, low, high, more = {}) => ({
  watermark,
  attack,
  tpr,
  tpr_ci: [low, high],
  ...more,
});

test('watermarks that fared alike share a sentence, whose bounds are the widest', () => {
  expect(
    findingsOf([
      result('A', 'none', 1, 0.96, 1),
      result('A', 'JPEG', 1, 0.959, 1),
      result('A', 'Turn', 0.04, 0, 0.141),
      result('B', 'none', 1, 0.96, 1),
      result('B', 'JPEG', 0.97, 0.901, 0.99),
      result('B', 'Turn', 0.05, 0, 0.13),
      result('C', 'none', 0.1, 0, 0.3),
      result('C', 'JPEG', 0.5, 0.05, 0.95),
      result('C', 'Fake', 0.7, 0.6, 0.8, { forgery: true }),
    ]),
  ).toEqual([
    'A and B held under JPEG (at least 90% detected), and broke under Turn (at most 15% detected).',
    'C could not be detected even with no attack (at most 30% detected), and accepted some forgeries of Fake (60% to 80% accepted). More samples are needed for JPEG.',
  ]);
});

test('the headline counts only what the intervals settle, and no forgery', () => {
  const unsettled = [result('C', 'JPEG', 1, 0.2, 1), result('C', 'Turn', 0, 0, 0.8)];
  expect(headlineOf(unsettled)).toBe('');
  expect(
    headlineOf([
      result('A', 'JPEG', 1, 0.9, 1),
      result('A', 'Turn', 0, 0, 0.1),
      result('B', 'JPEG', 1, 0.9, 1),
      result('B', 'Turn', 0, 0, 0.1),
      result('B', 'Fake', 1, 0.9, 1, { forgery: true }),
      ...unsettled,
    ]),
  ).toBe(
    'A and B each held under the most attacks (1 of 2). Turn broke the most watermarks (2 of 3).',
  );
});

test('a perfect rate on two samples claims nothing', () => {
  expect(findingsOf([result('A', 'none', 1, 0.2, 1), result('A', 'JPEG', 0, 0, 0.8)])).toEqual([
    'There are too few samples to say how A fared.',
  ]);
});

test('a mark holds or breaks only if its whole interval lies on one side of a half', () => {
  const rates = fc.array(fc.double({ min: 0, max: 1, noNaN: true }), {
    minLength: 3,
    maxLength: 3,
  });
  fc.assert(
    fc.property(rates, (given) => {
      const [low, tpr, high] = given.toSorted((a, b) => a - b);
      const outcome = outcomeOf({ tpr, tpr_ci: [low, high] });
      if (low <= 0.5 && high >= 0.5) expect(['partial', 'unsettled']).toContain(outcome);
      const [, least] = /at least (\d+)%/.exec(
        findingsOf([result('A', 'J', tpr, low, high)])[0],
      ) ?? [0, 0];
      expect(Number(least)).toBeLessThanOrEqual(100 * low);
    }),
    { seed: 1 },
  );
});

test('a difference is amplified around grey by the gain that it reports', () => {
  const image = (...data) => ({ width: 1, height: 1, data: Uint8Array.from(data) });
  const { image: shown, gain } = amplifiedDifference(image(12, 8, 12), image(10, 10, 10));
  expect([gain, ...shown.data]).toEqual([20, 168, 88, 168]);
});
