import { expect, test } from 'vitest';
import {
  logBetaCdf,
  logBinomialTail,
  logCosineTail,
  logNoncentralChiSquareCdf,
  logStudentTail,
} from '../../../src/core/math/log-tails.ts';
import { logNormalTail } from '../../../src/core/math/statistics.ts';
import { fixture } from '../../support/fixtures.ts';

const TAILS = {
  normal: logNormalTail,
  beta: logBetaCdf,
  binomial: logBinomialTail,
  cosine: logCosineTail,
  student: logStudentTail,
  noncentral: logNoncentralChiSquareCdf,
};

test.each(fixture('log_tails').cases)("$tail at $given equals mpmath's", ({ tail, given, log }) => {
  expect(TAILS[tail](...given)).toBeCloseTo(log, 5);
});

test('a perfect fit has a finite logarithm, below that of any other fit', () => {
  for (const [perfect, close] of [
    [logCosineTail(1, 336), logCosineTail(0.999999, 336)],
    [logBetaCdf(0, 140, 1880), logBetaCdf(1e-30, 140, 1880)],
    [logNoncentralChiSquareCdf(0, 634, 600), logNoncentralChiSquareCdf(1e-9, 634, 600)],
  ]) {
    expect(perfect).toBeGreaterThan(-Infinity);
    expect(perfect).toBeLessThan(close);
  }
});
