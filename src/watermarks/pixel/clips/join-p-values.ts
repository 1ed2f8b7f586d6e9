import { mean } from '../../../core/math/numbers.ts';

export const P_VALUE_RULE =
  "twice the smaller of e times the geometric mean of the frames' p-values and Bonferroni's bound on the best";

/**
 * One p-value from several that may depend on each other in any way, all as natural logarithms.
 * e times the geometric mean (Vovk and Wang, Biometrika 2020) finds a faint mark in every frame, and
 * Bonferroni's bound finds a clear one in a few. Each is a p-value, so twice the smaller is one too.
 */
export function joinLogPValues(logPs: readonly number[]): number {
  const overAll = 1 + mean(logPs);
  const ofBest = Math.log(logPs.length) + Math.min(...logPs);
  return Math.min(0, Math.LN2 + Math.min(overAll, ofBest));
}
