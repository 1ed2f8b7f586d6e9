/** Rates at an analytic threshold: a picture is accepted if its p-value is at most the target. */

import { formatPercent } from '../../core/formats/display.ts';
import { binomialTail, proportionInterval } from '../../core/math/statistics.ts';
import { ratesFrom, type SortedScores, type TargetRates } from './rates.ts';
import { curveOfSorted } from './roc.ts';
import { negativesNeeded } from './threshold-fit.ts';

export const NOMINAL_INTERVAL_METHOD = "The 95% interval of each rate is Clopper and Pearson's.";

/** False alarms that have less than this chance under the nominal rate disprove it. */
const LEVEL = 0.01;

export interface Tested {
  score: number;
  p_value: number;
}

export function isAccepted({ p_value }: Pick<Tested, 'p_value'>, targetFpr: number): boolean {
  return p_value <= targetFpr;
}

export function nominalDetection(
  marked: readonly Tested[],
  targetFpr: number,
): Pick<TargetRates, 'tpr' | 'tpr_ci'> {
  const hits = marked.filter((each) => isAccepted(each, targetFpr)).length;
  return { tpr: hits / marked.length, tpr_ci: proportionInterval(hits, marked.length) };
}

/** The area comes from `scores`. The threshold is the lowest score that was accepted. */
export function nominalRates(
  marked: readonly Tested[],
  unmarked: readonly Tested[],
  scores: SortedScores,
  targetFpr: number,
): TargetRates {
  const [hits, alarms] = [marked, unmarked].map((side) =>
    side.filter((each) => isAccepted(each, targetFpr)),
  );
  const isDisproved = binomialTail(alarms.length, unmarked.length, targetFpr) < LEVEL;
  const rates = ratesFrom(curveOfSorted(scores.marked, scores.unmarked), {
    threshold: [...hits, ...alarms].reduce((least, { score }) => Math.min(least, score), Infinity),
    truePositives: hits.length,
    falsePositives: alarms.length,
    tpr_ci: proportionInterval(hits.length, marked.length),
    fpr_ci: proportionInterval(alarms.length, unmarked.length),
    warnings: isDisproved
      ? [
          `More negatives were accepted than a false positive rate of ${formatPercent(targetFpr)} explains (p < ${LEVEL}), so the p-values are too small and that rate does not hold.`,
        ]
      : [],
  });
  const threshold_fit = {
    target_fpr: targetFpr,
    nominal: true as const,
    n_negatives: unmarked.length,
    expected_fpr: targetFpr,
    negatives_needed: negativesNeeded(targetFpr),
  };
  return { ...rates, threshold_fit };
}
