/** Thresholds for a target false positive rate, and what they will do on new negatives. */

import { countOf, formatPercent } from '../../core/formats/display.ts';
import { type Interval, proportionInterval } from '../../core/math/statistics.ts';
import { justAbove } from './roc.ts';
import { countAbove, descending } from './sorted-scores.ts';

export interface ThresholdFit {
  target_fpr: number;
  /** Set if the detector's p-values decide. Then `expected_fpr` is only what they promise. */
  nominal?: true;
  /** How many negatives the threshold was read from, or with `nominal` checked on. */
  n_negatives: number;
  /** The share of new negatives that it passes, on average. */
  expected_fpr: number;
  /**
   * The multiple of 1 / target from which the true rate's interval ends within twice the target. Null for
   * a target of 0.
   */
  negatives_needed: number | null;
}

/** The highest of the descending negatives that must not pass, or −∞ if all may. */
export function highestRefused(negatives: Float64Array, targetFpr: number): number {
  return negatives.find((_, rank) => (rank + 1) / negatives.length > targetFpr) ?? -Infinity;
}

/** The lowest threshold that lets at most `targetFpr` of these negatives through. */
export function thresholdFor(negatives: readonly number[], targetFpr: number): number {
  return thresholdAbove(highestRefused(descending(negatives), targetFpr));
}

export function thresholdAbove(refused: number): number {
  return refused === -Infinity ? refused : justAbove(refused);
}

const neededByTarget = new Map<number, number>();

export function negativesNeeded(targetFpr: number): number | null {
  if (targetFpr < 1e-12) return null;
  // The interval reaches furthest at each count that first allows one more false alarm.
  for (let alarms = 1; !neededByTarget.has(targetFpr); alarms++) {
    const count = Math.ceil(alarms / targetFpr - 1e-9);
    if (proportionInterval(alarms, count)[1] <= 2 * targetFpr) neededByTarget.set(targetFpr, count);
  }
  return neededByTarget.get(targetFpr) ?? null;
}

/** `negatives` are in descending order. */
export function thresholdFit(negatives: Float64Array, targetFpr: number): ThresholdFit {
  const passed = countAbove(negatives, highestRefused(negatives, targetFpr));
  return {
    target_fpr: targetFpr,
    n_negatives: negatives.length,
    // A new negative is as likely to fall into any one of the gaps between these.
    expected_fpr: (passed + 1) / (negatives.length + 1),
    negatives_needed: negativesNeeded(targetFpr),
  };
}

/** What a fitted threshold will do on new negatives, in plain words. Undefined for any other threshold. */
export function thresholdNote(rates: {
  threshold_fit?: ThresholdFit;
  fpr_ci: Interval;
}): string | undefined {
  if (!rates.threshold_fit || rates.threshold_fit.nominal) return undefined;
  const { target_fpr, n_negatives, expected_fpr, negatives_needed } = rates.threshold_fit;
  const percent = (share: number): string => formatPercent(Number(share.toPrecision(2)));
  const advice =
    negatives_needed !== null && n_negatives < negatives_needed
      ? ` To be confident of staying within twice the target, use ${countOf(negatives_needed, 'negative')}.`
      : '';
  return (
    `A threshold for ${formatPercent(target_fpr)} that is read from ${countOf(n_negatives, 'negative')} ` +
    `lets about ${percent(expected_fpr)} of new negatives through ` +
    `(95% interval ${rates.fpr_ci.map(percent).join(' to ')}).${advice}`
  );
}
