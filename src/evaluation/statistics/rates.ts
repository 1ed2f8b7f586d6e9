import { type Interval, proportionInterval } from '../../core/math/statistics.ts';
import { invertedScore } from './inverted.ts';
import { detectionInterval } from './rate-interval.ts';
import {
  areaIntervalOf,
  areaUnder,
  checkScores,
  curveOfSorted,
  type OperatingPoint,
  rocCurve,
} from './roc.ts';
import { countAbove, descending } from './sorted-scores.ts';
import {
  highestRefused,
  thresholdAbove,
  type ThresholdFit,
  thresholdFit,
} from './threshold-fit.ts';
import { tooFewNegatives } from './too-few-negatives.ts';

export { INTERVAL_METHOD } from './rate-interval.ts';
export { thresholdFor, thresholdNote } from './threshold-fit.ts';
export { tooFewNegatives } from './too-few-negatives.ts';

/** How the threshold is chosen: given, the most permissive within a false positive rate, or for the best F1. */
export type Rule = { threshold: number } | { target_fpr: number } | 'best';

export interface Rates {
  tpr: number;
  fpr: number;
  tnr: number;
  fnr: number;
  accuracy: number;
  precision: number;
  recall: number;
  f1_score: number;
  auc: number;
  /** A score at this value counts as marked. */
  threshold: number;
  n_marked: number;
  n_unmarked: number;
  /**
   * A 95% interval. With a target false positive rate, it is of the detection rate at the threshold that
   * truly has that rate. Otherwise it is of the rate at `threshold`.
   */
  tpr_ci: Interval;
  /** A 95% interval of the share of new negatives that `threshold` passes. */
  fpr_ci: Interval;
  auc_ci: Interval;
  /** Present if the threshold was fitted to a target false positive rate. */
  threshold_fit?: ThresholdFit;
  warnings: string[];
}

export type TargetRates = Rates & { threshold_fit: ThresholdFit };

export interface Roc {
  fpr: number[];
  tpr: number[];
  thresholds: number[];
}

/** Scores in descending order. `fitting` are the negatives that thresholds are read from. */
export interface SortedScores {
  marked: Float64Array;
  unmarked: Float64Array;
  fitting: Float64Array;
}

/** All that depends on the rule. */
export type Decision = OperatingPoint &
  Pick<Rates, 'tpr_ci' | 'fpr_ci' | 'threshold_fit' | 'warnings'>;

/** Choosing the best of all thresholds flatters both rates, so 95% coverage takes a nominal 99%. */
const BEST_F1_LEVEL = 0.99;

export function sortScores(
  marked: readonly number[],
  unmarked: readonly number[],
  calibration: readonly number[] = [],
): SortedScores {
  checkScores(marked, 'marked');
  checkScores(unmarked, 'unmarked');
  const sorted = { marked: descending(marked), unmarked: descending(unmarked) };
  if (calibration.length === 0) return { ...sorted, fitting: sorted.unmarked };
  checkScores(calibration, 'calibration');
  return { ...sorted, fitting: descending(calibration) };
}

/** The detection rate alone, at a target false positive rate. */
export function detectionAt(
  { marked, fitting }: SortedScores,
  targetFpr: number,
): Pick<Rates, 'tpr' | 'tpr_ci'> {
  const tpr = countAbove(marked, highestRefused(fitting, targetFpr)) / marked.length;
  return { tpr, tpr_ci: detectionInterval(marked, fitting, targetFpr, tpr) };
}

function decideForTarget(scores: SortedScores, targetFpr: number): Required<Decision> {
  const { marked, unmarked, fitting } = scores;
  const refused = highestRefused(fitting, targetFpr);
  const falsePositives = countAbove(unmarked, refused);
  const warnings = [
    tooFewNegatives(fitting.length, targetFpr),
    refused === Number.MAX_VALUE &&
      'Too many negatives have an infinite score for any threshold to meet the target, so nothing counts as marked. Use a score that stays finite.',
  ];
  return {
    threshold: thresholdAbove(refused),
    truePositives: countAbove(marked, refused),
    falsePositives,
    tpr_ci: detectionAt(scores, targetFpr).tpr_ci,
    // This holds on the fitting negatives too. With k above the threshold, its true rate follows
    // Beta(k + 1, n − k), whose central 95% lies inside Clopper and Pearson's interval.
    fpr_ci: proportionInterval(falsePositives, unmarked.length),
    threshold_fit: thresholdFit(fitting, targetFpr),
    warnings: warnings.filter((warning) => typeof warning === 'string'),
  };
}

function decideOnCurve(curve: OperatingPoint[], rule: { threshold: number } | 'best'): Decision {
  const { truePositives: positives, falsePositives: negatives } = curve[curve.length - 1];
  const f1 = (point: OperatingPoint): number =>
    (2 * point.truePositives) / (point.truePositives + point.falsePositives + positives);
  const point =
    rule === 'best'
      ? curve.reduce((best, each) => (f1(each) >= f1(best) ? each : best))
      : { ...(curve.findLast((each) => each.threshold >= rule.threshold) ?? curve[0]), ...rule };
  const level = rule === 'best' ? BEST_F1_LEVEL : 0.95;
  return {
    ...point,
    tpr_ci: proportionInterval(point.truePositives, positives, level),
    fpr_ci: proportionInterval(point.falsePositives, negatives, level),
    warnings: [],
  };
}

export function ratesFrom(curve: OperatingPoint[], decision: Decision): Rates {
  const { truePositives: positives, falsePositives: negatives } = curve[curve.length - 1];
  const { truePositives: hits, falsePositives: alarms, threshold, warnings, ...rest } = decision;
  return {
    tpr: hits / positives,
    fpr: alarms / negatives,
    tnr: (negatives - alarms) / negatives,
    fnr: (positives - hits) / positives,
    accuracy: (hits + negatives - alarms) / (positives + negatives),
    // As in scikit-learn, accepting nothing has a precision of 0.
    precision: hits === 0 ? 0 : hits / (hits + alarms),
    recall: hits / positives,
    f1_score: (2 * hits) / (hits + alarms + positives),
    auc: areaUnder(curve),
    threshold,
    n_marked: positives,
    n_unmarked: negatives,
    ...rest,
    auc_ci: areaIntervalOf(curve),
    warnings,
  };
}

/** Success rates at a target false positive rate, for scores that are higher when marked. */
export function ratesAtTarget(scores: SortedScores, targetFpr: number): TargetRates {
  const decision = decideForTarget(scores, targetFpr);
  const rates = ratesFrom(curveOfSorted(scores.marked, scores.unmarked), decision);
  return { ...rates, threshold_fit: decision.threshold_fit };
}

/** Success rates of two lists of scores. With `reverse`, a lower score means marked. */
export function successRates(
  marked: readonly number[],
  unmarked: readonly number[],
  rule: Rule,
  reverse = false,
): Rates & { roc: Roc } {
  // Before they are negated, which would turn null or text into a number.
  checkScores(marked, 'marked');
  checkScores(unmarked, 'unmarked');
  const orient = (score: number): number => (reverse ? 0 - score : score);
  const positives = marked.map(orient);
  const negatives = unmarked.map(orient);
  const curve = rocCurve(positives, negatives);
  const rates = ratesFrom(
    curve,
    rule !== 'best' && 'target_fpr' in rule
      ? decideForTarget(sortScores(positives, negatives), rule.target_fpr)
      : decideOnCurve(curve, rule === 'best' ? rule : { threshold: orient(rule.threshold) }),
  );
  const inverted = invertedScore(rates);
  const remedy = reverse
    ? 'If a higher score means marked, leave out --reverse (in the library, reverse: true).'
    : 'If a lower score means marked, add --reverse (in the library, reverse: true).';
  return {
    ...rates,
    threshold: orient(rates.threshold),
    warnings: inverted ? [...rates.warnings, `${inverted} ${remedy}`] : rates.warnings,
    roc: {
      fpr: curve.map(({ falsePositives }) => falsePositives / negatives.length),
      tpr: curve.map(({ truePositives }) => truePositives / positives.length),
      thresholds: curve.map(({ threshold }) => orient(threshold)),
    },
  };
}
