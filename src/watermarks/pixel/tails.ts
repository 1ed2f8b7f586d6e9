import gammaln from '@stdlib/math-base-special-gammaln';
import { studentTail } from '../../core/math/statistics.ts';

/** The natural logarithm of P(T ≥ t) for Student's T, exact where the tail itself underflows. */
export function logStudentTail(t: number, freedom: number): number {
  const tail = studentTail(t, freedom);
  if (tail > 1e-8) return Math.log(tail);
  // The hypergeometric series of the incomplete beta function at x, with shapes a and 1/2.
  const a = freedom / 2;
  const x = freedom / (freedom + t * t);
  let sum = 0;
  for (let k = 0, term = 1; term > sum * 1e-16; k++) {
    sum += term;
    term *= (x * (a + 0.5 + k)) / (a + 1 + k);
  }
  const logBeta = gammaln(a) + gammaln(0.5) - gammaln(a + 0.5);
  return a * Math.log(x) + 0.5 * Math.log1p(-x) - logBeta + Math.log(sum / freedom);
}
