/** What a reader must know to read a report's detection rates rightly. */

import type { Experiment } from '../../experiment/experiment.ts';
import { NOMINAL_INTERVAL_METHOD } from '../../statistics/nominal-rates.ts';
import { COMPARISON_METHOD, NOMINAL_COMPARISON_METHOD } from '../../statistics/rate-difference.ts';
import { INTERVAL_METHOD, thresholdNote } from '../../statistics/rates.ts';
import type { Note } from './caveats.ts';
import { isNominal, observedAlarmsNote } from './rate-claims.ts';
import { REPEATS_METHOD } from '../repeated-results.ts';
import {
  assumptionNote,
  departureNotes,
  namesOf,
  negativesNotes,
  REPEATS_NOTE,
  warningsOf,
} from './result-caveats.ts';
import type { Result } from '../results.ts';
import { scoresSentence } from '../score-names.ts';
import { surrogateNotes } from './surrogate-notes.ts';

export function intervalMethodOf(results: readonly Result[]): string {
  return isNominal(results) ? NOMINAL_INTERVAL_METHOD : INTERVAL_METHOD;
}

export function comparisonMethodOf(results: readonly Result[]): string {
  return isNominal(results) ? NOMINAL_COMPARISON_METHOD : COMPARISON_METHOD;
}

function scoreNotes(results: readonly Result[], { detection }: Experiment): Note[] {
  const departing = results.some(({ score_published }) => score_published === false);
  if (detection.protocol === 'published')
    return [
      `The published protocol sets each score, in place of any detector_type. ${scoresSentence(results)}`,
    ];
  return [
    `${scoresSentence(results)}${departing ? ' Set "detection": {"protocol": "published"} to score each as its paper does.' : ''}`,
  ];
}

function pValueNote(results: readonly Result[]): Note {
  const calibrated = results.filter(({ p_value_kind }) => p_value_kind === 'calibrated');
  const stated = results.filter(({ p_value_kind }) => p_value_kind === 'plugin');
  if (stated.length > 0) {
    const note = `The p-values of ${namesOf(stated, 'watermark')} are as the plugin gave them.`;
    if (calibrated.length === 0) return note;
    return `${note} Those of ${namesOf(calibrated, 'watermark')} are calibrated on unmarked pictures.`;
  }
  if (calibrated.length > 0)
    return `The p-values of ${namesOf(calibrated, 'watermark')} are calibrated on unmarked pictures. Any others are analytic.`;
  return (
    results.every(({ p_value_kind }) => p_value_kind === 'analytic') && 'The p-values are analytic.'
  );
}

function thresholdSource(results: readonly Result[], { detection }: Experiment): Note {
  if (isNominal(results)) return observedAlarmsNote(results);
  return detection.calibration_negatives > 0
    ? 'Each threshold is fitted to separate unmarked pictures, so the false positive rate beside it is measured.'
    : 'Each threshold is fitted to the unmarked scores beside it.';
}

export function detectionNotes(results: readonly Result[], experiment: Experiment): Note[] {
  if (results.length === 0) return [];
  const loosest = results.reduce((a, b) =>
    b.threshold_fit.expected_fpr > a.threshold_fit.expected_fpr ? b : a,
  );
  return [
    ...warningsOf(results),
    ...scoreNotes(results, experiment),
    ...negativesNotes(results),
    thresholdSource(results, experiment),
    thresholdNote(loosest),
    intervalMethodOf(results),
    results.some(({ seeds }) => seeds) && `${REPEATS_NOTE} ${REPEATS_METHOD}`,
    results.some(({ forgery }) => forgery) &&
      'Under a forgery, the rate is the share of forged pictures accepted, so lower is better.',
    ...departureNotes(results),
    ...surrogateNotes(results),
    ...new Set(
      results.map(({ attack, attack_tool }) => attack_tool && `${attack} ran on ${attack_tool}.`),
    ),
    assumptionNote(results),
    pValueNote(results),
  ];
}
