/** What a reader must know to read a report's detection rates rightly. */

import { countOf, formatList } from '../../core/formats/display.ts';
import type { Experiment } from '../experiment/experiment.ts';
import { attackTitle } from '../runs/records.ts';
import { thresholdNote, tooFewNegatives } from '../statistics/rates.ts';
import { intervalMethodOf, isNominal, observedAlarmsNote } from './rate-claims.ts';
import { REPEATS_METHOD, REPEATS_NOTE } from './repeated-results.ts';
import type { Result } from './results.ts';
import { scoresSentence } from './score-names.ts';

type Note = string | false | undefined;

const namesOf = (results: readonly Result[], field: 'watermark' | 'attack'): string =>
  formatList([...new Set(results.map((result) => result[field]))]);

/** Each warning once. One that does not hold for every result says which it is about. */
export function warningsOf(results: readonly Result[]): string[] {
  const about = new Map<string, Result[]>();
  for (const result of results)
    for (const warning of result.warnings)
      about.set(warning, [...(about.get(warning) ?? []), result]);
  return [...about].map(([warning, concerned]) => {
    if (concerned.length === results.length && !concerned[0].inverted) return warning;
    const [{ watermark, attack }] = concerned;
    const subject =
      concerned.length === 1
        ? `${watermark}, ${attackTitle(attack)}`
        : namesOf(concerned, 'watermark');
    return `${subject}: ${warning}`;
  });
}

/** Says which negatives each attack was judged against. */
export function negativesNotes(results: readonly Result[]): string[] {
  const attacked = results.filter(({ negatives }) => negatives === 'attacked');
  const untouched = results.filter(({ negatives }) => negatives === 'untouched');
  if (untouched.length === 0)
    return attacked.length > 0
      ? ['Unmarked pictures (negatives) are attacked too, in the same way as marked ones.']
      : [];
  const others =
    attacked.length > 0 ? ' Under the other attacks, they are attacked like the marked ones.' : '';
  return [
    `Unmarked pictures (negatives) are not attacked under ${namesOf(untouched, 'attack')}.${others}`,
  ];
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

function assumptionNote(results: readonly Result[]): Note {
  const warned = results.filter(({ n_warned }) => n_warned);
  const count = warned.reduce((total, { n_warned = 0 }) => total + n_warned, 0);
  const source = isNominal(results)
    ? 'The rates count those p-values all the same.'
    : 'The rates come from the scores alone.';
  return (
    count > 0 &&
    `${countOf(count, 'detection')} of ${namesOf(warned, 'watermark')} came with a warning that the method's own verdict or p-value cannot be trusted for that picture. The column "warning" of scores.csv says why. ${source}`
  );
}

function departureNotes(results: readonly Result[]): string[] {
  const notes = results.flatMap(({ watermark, substitute, departure }) => [
    ...(substitute ? [`${watermark} uses a substitute: ${substitute}.`] : []),
    ...(departure ? [`${watermark} runs at ${departure}.`] : []),
  ]);
  return [...new Set(notes)];
}

function withoutThresholdWarning(result: Result): Result {
  const { n_negatives, target_fpr } = result.threshold_fit;
  const tooFew = tooFewNegatives(n_negatives, target_fpr);
  return { ...result, warnings: result.warnings.filter((warning) => warning !== tooFew) };
}

/** What must stand beside the numbers of these results, wherever they are shown. */
export function resultCaveats(results: readonly Result[], usesThreshold: boolean): string[] {
  const sparesNegatives = results.some(({ negatives }) => negatives === 'untouched');
  return [
    ...warningsOf(usesThreshold ? results : results.map(withoutThresholdWarning)),
    usesThreshold && isNominal(results) && observedAlarmsNote(results),
    results.some(({ seeds }) => seeds) && REPEATS_NOTE,
    ...(sparesNegatives ? negativesNotes(results) : []),
    ...departureNotes(results),
    usesThreshold && assumptionNote(results),
  ].filter((note): note is string => Boolean(note));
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
    ...new Set(
      results.map(({ attack, attack_tool }) => attack_tool && `${attack} ran on ${attack_tool}.`),
    ),
    assumptionNote(results),
    pValueNote(results),
  ];
}
