/** What held and what broke, in sentences that claim no more than the 95% intervals do. */

import { countOf, formatList, formatPercent } from '../../core/formats/display.ts';
import { CLEAN } from '../runs/records.ts';
import { formatLevel } from './notes/rate-claims.ts';
import type { Result } from './results.ts';

export type Outcome = 'held' | 'partial' | 'broke' | 'unsettled';
type Rated = Pick<Result, 'watermark' | 'attack' | 'tpr' | 'tpr_ci' | 'forgery'>;

const MOST_NAMED = 4;

export function outcomeOf({ tpr, tpr_ci: [low, high] }: Pick<Rated, 'tpr' | 'tpr_ci'>): Outcome {
  if (high < 0.5) return 'broke';
  if (low > 0.5) return tpr >= 0.9 ? 'held' : 'partial';
  return low > 0.1 && high < 0.9 ? 'partial' : 'unsettled';
}

/** A range that contains every one of the intervals. */
function boundsOf(results: Rated[], outcome: Outcome): string {
  const low = Math.floor(100 * Math.min(...results.map(({ tpr_ci }) => tpr_ci[0])));
  const high = Math.ceil(100 * Math.max(...results.map(({ tpr_ci }) => tpr_ci[1])));
  if (outcome === 'held') return `at least ${low}%`;
  return outcome === 'broke' ? `at most ${high}%` : `${low}% to ${high}%`;
}

function attacksIn(results: Rated[]): string {
  const names = [...new Set(results.map(({ attack }) => attack))];
  if (names.length <= MOST_NAMED) return formatList(names);
  return `${names.slice(0, MOST_NAMED - 1).join(', ')} and ${names.length - MOST_NAMED + 1} other attacks`;
}

const WORDS = {
  clean: {
    held: 'could be detected with no attack',
    partial: 'could be detected only in part with no attack',
    broke: 'could not be detected even with no attack',
  },
  removal: { held: 'held under', partial: 'held in part under', broke: 'broke under' },
  forgery: {
    held: 'accepted the forgeries of',
    partial: 'accepted some forgeries of',
    broke: 'refused most forgeries of',
  },
};

function kindOf({ attack, forgery }: Rated): keyof typeof WORDS {
  if (attack === CLEAN) return 'clean';
  return forgery ? 'forgery' : 'removal';
}

/** `results` are those of watermarks that fared alike. */
function sentenceFor(subject: string, results: Rated[]): string {
  const unsettled = results.filter((each) => outcomeOf(each) === 'unsettled');
  const heldUnderAttack = results.some(
    (each) => kindOf(each) === 'removal' && outcomeOf(each) === 'held',
  );
  const clauses = (['clean', 'removal', 'forgery'] as const).flatMap((kind) =>
    (['held', 'partial', 'broke'] as const).flatMap((outcome) => {
      const own = results.filter((each) => kindOf(each) === kind && outcomeOf(each) === outcome);
      const goesWithoutSaying = kind === 'clean' && outcome === 'held' && heldUnderAttack;
      if (own.length === 0 || goesWithoutSaying) return [];
      const where = kind === 'clean' ? '' : ` ${attacksIn(own)}`;
      const counted = kind === 'forgery' ? 'accepted' : 'detected';
      return `${WORDS[kind][outcome]}${where} (${boundsOf(own, outcome)} ${counted})`;
    }),
  );
  if (clauses.length === 0) return `There are too few samples to say how ${subject} fared.`;
  const joined = clauses.length > 1 ? `${clauses.slice(0, -1).join(', ')}, and ` : '';
  const attacked = unsettled.filter(({ attack }) => attack !== CLEAN);
  const doubt = attacked.length > 0 ? ` More samples are needed for ${attacksIn(attacked)}.` : '';
  return `${subject} ${joined}${clauses.at(-1)}.${doubt}`;
}

/** The values of `field` that have `outcome` most often, and how often that is. */
function mostOften(
  results: Rated[],
  outcome: Outcome,
  field: 'watermark' | 'attack',
): { names: string[]; count: number } {
  const counts = new Map<string, number>();
  for (const each of results)
    if (outcomeOf(each) === outcome) counts.set(each[field], (counts.get(each[field]) ?? 0) + 1);
  const count = Math.max(0, ...counts.values());
  return { names: [...counts.keys()].filter((name) => counts.get(name) === count), count };
}

/** The false positive rate that the negatives support, for the threshold that has the fewest of them. */
export function falseAlarmsOf(results: readonly Pick<Result, 'threshold_fit'>[]): string {
  const fits = results.map(({ threshold_fit }) => threshold_fit);
  const [loosest] = fits.toSorted((a, b) => b.expected_fpr - a.expected_fpr);
  if (!loosest) return '';
  const { target_fpr, n_negatives, expected_fpr } = loosest;
  if (loosest.nominal)
    return `It accepts a p-value of at most ${formatLevel(target_fpr)}, which is its nominal rate of false positives.`;
  const expected = formatPercent(Number(expected_fpr.toPrecision(2)));
  const which = fits.some((fit) => fit.expected_fpr < expected_fpr) ? 'the loosest' : 'it';
  return `Its target is ${formatPercent(target_fpr)} false positives. Read from ${countOf(n_negatives, 'picture')}, ${which} will accuse about ${expected} of new ones.`;
}

/** For a run with too many findings to read at a glance. It is empty if nothing held or broke. */
export function headlineOf(
  results: readonly Rated[],
  titleOf: (label: string) => string = (label) => label,
): string {
  const attacked = results.filter((each) => kindOf(each) === 'removal');
  const totalOf = (field: 'watermark' | 'attack'): number =>
    new Set(attacked.map((each) => each[field])).size;
  const held = mostOften(attacked, 'held', 'watermark');
  const broke = mostOften(attacked, 'broke', 'attack');
  const ifSeveral = ({ names }: { names: string[] }): string => (names.length > 1 ? 'each ' : '');
  const harshest = attacked.filter(({ attack }) => broke.names.includes(attack));
  return [
    held.count > 0 &&
      `${formatList(held.names.map(titleOf))} ${ifSeveral(held)}held under the most attacks (${held.count} of ${totalOf('attack')}).`,
    broke.count > 0 &&
      `${attacksIn(harshest)} ${ifSeveral(broke)}broke the most watermarks (${broke.count} of ${totalOf('watermark')}).`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** One entry for each group of watermarks that fared alike. */
export function findingsOf(
  results: readonly Rated[],
  titleOf: (label: string) => string = (label) => label,
): string[] {
  const alike = new Map<string, string[]>();
  for (const label of new Set(results.map(({ watermark }) => watermark))) {
    const own = results.filter(({ watermark }) => watermark === label);
    const pattern = JSON.stringify(own.map((each) => [each.attack, outcomeOf(each)]));
    alike.set(pattern, [...(alike.get(pattern) ?? []), label]);
  }
  return [...alike.values()].map((labels) =>
    sentenceFor(
      formatList(labels.map(titleOf)),
      results.filter(({ watermark }) => labels.includes(watermark)),
    ),
  );
}
