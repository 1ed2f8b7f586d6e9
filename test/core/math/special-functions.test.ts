import gammaln from '@stdlib/math-base-special-gammaln';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { betaCdf, normalTail, proportionInterval } from '../../../src/core/math/statistics.ts';

const wanted = JSON.parse(readFileSync('test/fixtures/special_functions.json', 'utf8'));
const error = (found, exact) => Math.abs(found / exact - 1);

test('the normal tail and the log-gamma function equal mpmath', () => {
  for (const [z, exact] of wanted.normal)
    expect(error(normalTail(z), exact), z).toBeLessThan(1e-12);
  for (const [x, exact] of wanted.log_gamma)
    expect(error(gammaln(x), exact), x).toBeLessThan(1e-14);
});

test('the beta distribution equals mpmath, in far tails and for large parameters', () => {
  for (const [x, a, b, exact] of wanted.beta)
    expect(error(betaCdf(x, a, b), exact), `${[x, a, b]}`).toBeLessThan(
      a + b > 1e4 ? 1e-11 : 1e-12,
    );
});

test("Clopper and Pearson's bounds equal mpmath", () => {
  for (const [hits, trials, level, ...exact] of wanted.intervals) {
    for (const [side, bound] of proportionInterval(hits, trials, level).entries())
      expect(error(bound, exact[side]), `${[hits, trials, level]}`).toBeLessThan(1e-12);
  }
});
