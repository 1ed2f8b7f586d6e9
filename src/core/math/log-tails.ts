/** Natural logarithms of tail probabilities, exact where the probability is too small for a double. */

import gammaln from '@stdlib/math-base-special-gammaln';
import { betaCdf, cosineTail, noncentralChiSquareCdf, studentTail } from './statistics.ts';

/** Below this a probability is summed in log space, well before its terms lose digits. */
const TINY = 1e-250;

/** 1 + r(0) + r(0)·r(1) + …, for ratios that end up below one. */
function series(ratio: (index: number) => number): number {
  let total = 0;
  for (let i = 0, term = 1; term > total * 1e-17; term *= ratio(i++)) total += term;
  return total;
}

/** The logarithm of {@link betaCdf}, by the hypergeometric series of DLMF 8.17.8. An `x` of zero counts as the smallest double. */
export function logBetaCdf(x: number, a: number, b: number): number {
  const plain = betaCdf(x, a, b);
  if (!(plain < TINY)) return Math.log(plain);
  const logBeta = gammaln(a) + gammaln(b) - gammaln(a + b);
  const first = a * Math.log(Math.max(x, Number.MIN_VALUE)) + b * Math.log1p(-x);
  return first - logBeta + Math.log(series((i) => (x * (a + b + i)) / (a + 1 + i)) / a);
}

/** Of P(X ≥ successes) for X ~ Binomial(trials, chance). */
export function logBinomialTail(successes: number, trials: number, chance: number): number {
  return successes <= 0 ? 0 : logBetaCdf(chance, successes, trials - successes + 1);
}

/** Of {@link cosineTail}. A cosine that rounds to one counts as the nearest that does not. */
export function logCosineTail(cosine: number, dimensions: number): number {
  if (!(cosine > 0)) return Math.log(cosineTail(cosine, dimensions));
  const unexplained = Math.max(Number.EPSILON, 1 - cosine * cosine);
  return logBetaCdf(unexplained, (dimensions - 1) / 2, 0.5) - Math.LN2;
}

/** Of P(T ≥ t) for Student's T. */
export function logStudentTail(t: number, freedom: number): number {
  if (!(t > 0)) return Math.log(studentTail(t, freedom));
  return logBetaCdf(freedom / (freedom + t * t), freedom / 2, 0.5) - Math.LN2;
}

function logPoissonMass(count: number, rate: number): number {
  return (count === 0 ? 0 : count * Math.log(rate)) - rate - gammaln(count + 1);
}

/** Of {@link noncentralChiSquareCdf}. An `x` of zero counts as the rounding error of a double. */
export function logNoncentralChiSquareCdf(
  x: number,
  freedom: number,
  noncentrality: number,
): number {
  const plain = noncentralChiSquareCdf(x, freedom, noncentrality);
  if (!(plain < TINY)) return Math.log(plain);
  const half = Math.max(x, Number.EPSILON) / 2;
  const rate = noncentrality / 2;
  const logTerm = (j: number): number => {
    const shape = freedom / 2 + j;
    const rest = series((i) => half / (shape + 1 + i));
    return logPoissonMass(j, rate) + logPoissonMass(shape, half) + Math.log(rest);
  };
  // This far below the mean, the terms of the Poisson mixture peak where j·(j + freedom/2) = rate·x/2.
  const peak = Math.round(Math.sqrt(freedom ** 2 / 16 + rate * half) - freedom / 4);
  const reach = Math.ceil(12 * Math.sqrt(peak) + 30);
  const stride = Math.max(1, Math.floor(Math.sqrt(peak) / 8));
  const largest = logTerm(peak);
  let total = 0;
  for (let j = Math.max(0, peak - reach); j <= peak + reach; j += stride)
    total += stride * Math.exp(logTerm(j) - largest);
  return largest + Math.log(total);
}

/** Bonferroni's bound on the best of `tries` tests. */
export function logBestOf(tries: number, logChance: number): number {
  return Math.min(0, Math.log(tries) + logChance);
}
