import { formatPercent } from '../core/format.ts';
import { type Interval, proportionInterval } from '../core/statistics.ts';
import { areaInterval, areaUnder, justAbove, type OperatingPoint, rocCurve } from './roc.ts';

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
  /** 95% intervals. Those of the two rates treat the threshold as fixed. */
  tpr_ci: Interval;
  fpr_ci: Interval;
  auc_ci: Interval;
  warnings: string[];
}

export interface Roc {
  fpr: number[];
  tpr: number[];
  thresholds: number[];
}

/** Says so if one false alarm among this many negatives would already exceed the target. */
export function tooFewNegatives(negatives: number, targetFpr: number): string | undefined {
  if (negatives * targetFpr >= 1 - 1e-9) return undefined;
  const bound = Math.ceil(1000 * (1 - 0.05 ** (1 / negatives))) / 1000;
  const needed = targetFpr > 0 ? ` Use at least ${Math.ceil(1 / targetFpr - 1e-9)}.` : '';
  return (
    `Too few negatives to support a false positive rate of ${formatPercent(targetFpr)}: no false alarm ` +
    `among ${negatives} only shows, with 95% confidence, that the rate is below ${formatPercent(bound)}.${needed}`
  );
}

function choose(curve: OperatingPoint[], rule: Rule): OperatingPoint {
  const { truePositives: positives, falsePositives: negatives } = curve[curve.length - 1];
  if (rule === 'best') {
    const f1 = (point: OperatingPoint): number =>
      (2 * point.truePositives) / (point.truePositives + point.falsePositives + positives);
    return curve.reduce((best, point) => (f1(point) >= f1(best) ? point : best));
  }
  if ('target_fpr' in rule) {
    return (
      curve.findLast((point) => point.falsePositives / negatives <= rule.target_fpr) ?? curve[0]
    );
  }
  return { ...(curve.findLast((point) => point.threshold >= rule.threshold) ?? curve[0]), ...rule };
}

/** Success rates of two lists of scores. With `reverse`, a lower score means marked. */
export function successRates(
  marked: readonly number[],
  unmarked: readonly number[],
  rule: Rule,
  reverse = false,
): Rates & { roc: Roc } {
  const orient = (score: number): number => (reverse ? 0 - score : score);
  const curve = rocCurve(marked.map(orient), unmarked.map(orient));
  const fixed = typeof rule === 'object' && 'threshold' in rule;
  const point = choose(curve, fixed ? { threshold: orient(rule.threshold) } : rule);
  const { truePositives: hits, falsePositives: alarms } = point;
  const [positives, negatives, auc] = [marked.length, unmarked.length, areaUnder(curve)];
  const warning =
    typeof rule === 'object' && 'target_fpr' in rule && tooFewNegatives(negatives, rule.target_fpr);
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
    auc,
    threshold: orient(point.threshold),
    n_marked: positives,
    n_unmarked: negatives,
    tpr_ci: proportionInterval(hits, positives),
    fpr_ci: proportionInterval(alarms, negatives),
    auc_ci: areaInterval(auc, positives, negatives),
    warnings: warning ? [warning] : [],
    roc: {
      fpr: curve.map(({ falsePositives }) => falsePositives / negatives),
      tpr: curve.map(({ truePositives }) => truePositives / positives),
      thresholds: curve.map(({ threshold }) => orient(threshold)),
    },
  };
}

/** The lowest threshold that lets at most `targetFpr` of these negatives through. */
export function thresholdFor(negatives: readonly number[], targetFpr: number): number {
  const sorted = Float64Array.from(negatives).sort().reverse();
  const refused = sorted.findIndex((_, rank) => (rank + 1) / sorted.length > targetFpr);
  return refused < 0 ? -Infinity : justAbove(sorted[refused]);
}
