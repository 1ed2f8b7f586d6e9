import betainc from '@stdlib/math-base-special-betainc';
import betaincinv from '@stdlib/math-base-special-betaincinv';
import erfc from '@stdlib/math-base-special-erfc';
import gammaln from '@stdlib/math-base-special-gammaln';
import { clamp, sum } from './numbers.ts';

/** A two-sided 95% confidence interval. */
export type Interval = [low: number, high: number];

export const Z_95 = 1.959963984540054;

/** P(Z ≥ z) for a standard normal Z. */
export function normalTail(z: number): number {
  return 0.5 * erfc(z / Math.SQRT2);
}

/** P(X ≥ successes) for X ~ Binomial(trials, chance). */
export function binomialTail(successes: number, trials: number, chance: number): number {
  return successes <= 0 ? 1 : betaCdf(chance, successes, trials - successes + 1);
}

export function betaCdf(x: number, a: number, b: number): number {
  return betainc(clamp(x, 0, 1), a, b, true, false);
}

/** The chance that a uniformly random direction has at least this cosine with a fixed one. */
export function cosineTail(cosine: number, dimensions: number): number {
  const half = 0.5 * betaCdf(1 - cosine * cosine, (dimensions - 1) / 2, 0.5);
  return cosine > 0 ? half : 1 - half;
}

/** The normal deviate with about the tail of {@link cosineTail}, by Wallace's approximation to Student's T. */
export function cosineDeviate(cosine: number, dimensions: number): number {
  const unexplained = Math.max(Number.EPSILON, 1 - cosine * cosine);
  return Math.sign(cosine) * Math.sqrt(Math.max(0, dimensions - 1.5) * -Math.log(unexplained));
}

export function poissonMass(count: number, rate: number): number {
  if (rate === 0) return count === 0 ? 1 : 0;
  return Math.exp(count * Math.log(rate) - rate - gammaln(count + 1));
}

/** The regularised lower incomplete gamma function. That of stdlib is 2% off near x = shape = 1000. */
export function gammaCdf(x: number, shape: number): number {
  if (x > shape + 12 * Math.sqrt(shape) + 50) return 1;
  let total = 0;
  for (let k = shape, term = poissonMass(k, x); term > total * 1e-17; term *= x / ++k)
    total += term;
  return Math.min(1, total);
}

/** The noncentral χ² distribution function, as a Poisson mixture of central ones. */
export function noncentralChiSquareCdf(x: number, freedom: number, noncentrality: number): number {
  const rate = noncentrality / 2;
  // Past 40 standard deviations a Poisson weight is below the smallest double.
  const reach = 40 * Math.sqrt(rate) + 40;
  // For a wide mixture the terms vary slowly, so every stride-th one stands for its neighbours.
  const stride = Math.max(1, Math.floor(Math.sqrt(rate) / 8));
  let total = 0;
  for (let j = Math.max(0, Math.floor(rate - reach)); j <= rate + reach; j += stride) {
    total += stride * poissonMass(j, rate) * gammaCdf(x / 2, freedom / 2 + j);
  }
  return Math.min(1, total);
}

export function betaQuantile(chance: number, a: number, b: number): number {
  return betaincinv(chance, a, b, false);
}

/** Clopper and Pearson's exact interval for a proportion. */
export function proportionInterval(successes: number, trials: number, level = 0.95): Interval {
  const tail = (1 - level) / 2;
  return [
    successes === 0 ? 0 : betaQuantile(tail, successes, trials - successes + 1),
    successes === trials ? 1 : betaQuantile(1 - tail, successes + 1, trials - successes),
  ];
}

/** The natural logarithm of {@link normalTail}, which stays exact where the tail underflows. */
export function logNormalTail(z: number): number {
  if (z < 30) return Math.log(normalTail(z));
  return -(z * z) / 2 - Math.log(z * Math.sqrt(2 * Math.PI)) + Math.log1p(-1 / (z * z));
}

/** P(T ≥ t) for Student's T. */
export function studentTail(t: number, freedom: number): number {
  return cosineTail(t / Math.sqrt(t * t + freedom), freedom + 1);
}

export function errorFunction(x: number): number {
  return 1 - erfc(x);
}

/** The binomial probabilities of `first`, `first` + 1, … successes. Counts of no weight are left out. */
export function binomialMasses(
  trials: number,
  chance: number,
): { first: number; masses: number[] } {
  const negligible = 1e-16;
  const odds = chance / (1 - chance);
  const mode = Math.min(trials, Math.floor((trials + 1) * chance));
  const masses = [1];
  let first = mode;
  for (let mass = 1; first > 0 && mass > negligible; first--) {
    mass *= first / ((trials - first + 1) * odds);
    masses.push(mass);
  }
  masses.reverse();
  for (let count = mode, mass = 1; count < trials && mass > negligible; count++) {
    mass *= ((trials - count) * odds) / (count + 1);
    masses.push(mass);
  }
  const total = sum(masses);
  for (let i = 0; i < masses.length; i++) masses[i] /= total;
  return { first, masses };
}

/** The last point on the way from `inside` to `outside` at which `holds` is true, by bisection. */
export function edgeOf(inside: number, outside: number, holds: (x: number) => boolean): number {
  while (Math.abs(outside - inside) > 1e-10) {
    const middle = (inside + outside) / 2;
    if (holds(middle)) inside = middle;
    else outside = middle;
  }
  return inside;
}
