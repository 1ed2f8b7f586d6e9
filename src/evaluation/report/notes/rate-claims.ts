/** What a report may call its detection rates. It names no false positive rate that the negatives cannot show. */

import { countOf, formatPercent } from '../../../core/formats/display.ts';
import { canShow } from '../../statistics/too-few-negatives.ts';
import type { Result } from '../results.ts';

type Fitted = Pick<Result, 'threshold_fit'>;

export function isNominal(results: readonly Fitted[]): boolean {
  return results.some(({ threshold_fit }) => threshold_fit.nominal);
}

function isSupported({ threshold_fit }: Fitted): boolean {
  return canShow(threshold_fit.n_negatives, threshold_fit.target_fpr);
}

/** The number of negatives that all the results have, if none of them has enough for the target. */
function tooFewOfAll(results: readonly Fitted[]): number | undefined {
  const counts = new Set(results.map(({ threshold_fit }) => threshold_fit.n_negatives));
  return counts.size === 1 && !isSupported(results[0]) ? [...counts][0] : undefined;
}

export function formatLevel(p: number): string {
  return p > 0 && p < 0.001 ? p.toExponential() : String(p);
}

/** Where the rates are read, such as "at 1% FPR". */
export function operatingPoint(results: readonly Fitted[], falsePositives = 'FPR'): string {
  if (results.length === 0) return '';
  const { target_fpr } = results[0].threshold_fit;
  if (isNominal(results)) return `at p ≤ ${formatLevel(target_fpr)}`;
  if (results.every(isSupported)) return `at ${formatPercent(target_fpr)} ${falsePositives}`;
  const negatives = tooFewOfAll(results);
  return negatives ? `at 0 of ${negatives} false positives` : 'at the observed FPR';
}

/** Such as "TPR at 1% FPR". */
export function rateTitle(results: readonly Fitted[]): string {
  return `TPR ${operatingPoint(results)}`.trim();
}

export function ratesNote(results: readonly Fitted[]): string {
  return `Rates are the ${rateTitle(results)}.`;
}

/** Sets the false positives that were seen beside the nominal rate. Conditions share pictures, so they are not added up. */
export function observedAlarmsNote(results: readonly Result[]): string {
  const worst = results.reduce((a, b) => (b.fpr > a.fpr ? b : a));
  const { fpr, fpr_ci, n_unmarked, threshold_fit } = worst;
  const alarms = Number((fpr * n_unmarked).toFixed(1));
  const bound = Math.ceil(1000 * fpr_ci[1]) / 1000;
  return (
    `The false positive rate of ${formatPercent(threshold_fit.target_fpr)} is nominal. ` +
    `Observed: ${alarms > 0 ? 'up to ' : ''}${alarms} of ${countOf(n_unmarked, 'negative')} accepted (95% upper bound ${formatPercent(bound)}).`
  );
}

/** The sentence of the methods paragraph. */
export function describeThresholds(results: readonly Result[]): string {
  const [{ threshold_fit, n_calibration }] = results;
  if (isNominal(results))
    return `We report the share of marked pictures with a p-value of at most ${formatLevel(threshold_fit.target_fpr)}.`;
  const negatives = tooFewOfAll(results);
  if (negatives)
    return `We report the true positive rate at the lowest threshold that accepts none of ${countOf(negatives, n_calibration ? 'separate negative' : 'negative')}.`;
  const rate = results.every(isSupported)
    ? `a ${formatPercent(threshold_fit.target_fpr)} false positive rate`
    : 'the false positive rate that each row states';
  const fittedOn = n_calibration ? `${n_calibration} separate` : 'the same';
  return `We report the true positive rate at ${rate}, with thresholds fitted on ${fittedOn} negatives.`;
}
