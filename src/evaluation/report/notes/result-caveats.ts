/** The caveats of single results. The page's first screen loads this, so it imports none of the statistics. */

import { countOf, formatList } from '../../../core/formats/display.ts';
import { attackTitle } from '../../runs/records.ts';
import { tooFewNegatives } from '../../statistics/too-few-negatives.ts';
import { isNominal, observedAlarmsNote } from './rate-claims.ts';
import type { Result } from '../results.ts';
import { surrogateNotes } from './surrogate-notes.ts';

export const REPEATS_NOTE =
  'Values are means over the seeds (± their standard deviation), and intervals count each picture once.';

export const namesOf = (results: readonly Result[], field: 'watermark' | 'attack'): string =>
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

export function assumptionNote(results: readonly Result[]): string | false {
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

export function departureNotes(results: readonly Result[]): string[] {
  const notes = results.flatMap(({ watermark, substitute, departure, weights_used, caveat }) => [
    ...(substitute ? [`${watermark} uses a substitute: ${substitute}.`] : []),
    ...(departure ? [`${watermark} runs at ${departure}.`] : []),
    ...(weights_used ? [`${watermark} ran on ${weights_used}. ${caveat ?? ''}`.trim()] : []),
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
    ...surrogateNotes(results),
    usesThreshold && assumptionNote(results),
  ].filter((note): note is string => Boolean(note));
}
