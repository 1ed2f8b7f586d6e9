/** What a result says beyond detection: how well the message was read, and the method's own statistics. */

import { mean } from '../../core/math/numbers.ts';
import { type Interval, proportionInterval } from '../../core/math/statistics.ts';
import type { ScoreRecord } from '../runs/records.ts';
import { meanInterval, shareInterval } from '../statistics/mean-interval.ts';
import { definedMean, detailsOf, type Group } from './groups.ts';

/** Of a method that reads bits. */
export interface MessageResult {
  /** The mean share of right bits in the marked pictures. */
  bit_accuracy: number;
  bit_accuracy_ci: Interval;
  /** The share of marked pictures whose every bit was right. */
  exact_messages: number;
  exact_messages_ci: Interval;
  /** The same measure on unmarked pictures. A biased decoder makes it differ from 0.5. */
  unmarked_bit_accuracy?: number;
  message_bits?: number;
}

export interface OwnStatistic {
  /** Over the marked pictures. */
  mean: number;
  ci: Interval;
  unmarked?: number;
}

/** Fields of a detection that Tidemark reports in other ways, or that describe the detector and not a picture. */
const NOT_OWN = [
  'is_watermarked',
  'bit_acc',
  'message_bits',
  'threshold',
  'surrogate_accuracy',
  'surrogate_trained',
  'surrogate_tested',
];

function detailNames(rows: readonly ScoreRecord[]): string[] {
  const first = rows[0].detection;
  return Object.keys(first).filter(
    (name) =>
      !['score', 'identity', 'identified', 'choices'].includes(name) &&
      !/(^|_)p(_value)?$/.test(name) &&
      ['number', 'boolean'].includes(typeof first[name]),
  );
}

export function meanDetails(rows: readonly ScoreRecord[]): Record<string, number> {
  return Object.fromEntries(
    detailNames(rows).map((name) => [name, definedMean(detailsOf(rows, name))]),
  );
}

const isShare = (value: number): boolean => value >= 0 && value <= 1;

/** Undefined unless every marked picture has a bit accuracy from 0 to 1. */
export function messageResultOf({ marked, unmarked }: Group): MessageResult | undefined {
  const accuracies = detailsOf(marked, 'bit_acc');
  if (accuracies.length < marked.length || !accuracies.every(isShare)) return undefined;
  const exact = accuracies.filter((accuracy) => accuracy === 1).length;
  const byChance = detailsOf(unmarked, 'bit_acc');
  const { message_bits, bits } = marked[0].detection;
  const length = typeof bits === 'string' ? bits.length : message_bits;
  return {
    bit_accuracy: mean(accuracies),
    bit_accuracy_ci: shareInterval(accuracies),
    exact_messages: exact / marked.length,
    exact_messages_ci: proportionInterval(exact, marked.length),
    ...(byChance.length > 0 && { unmarked_bit_accuracy: mean(byChance) }),
    ...(typeof length === 'number' && { message_bits: length }),
  };
}

/** Undefined if the method has none. */
export function ownStatisticsOf({
  marked,
  unmarked,
}: Group): Record<string, OwnStatistic> | undefined {
  const names = detailNames(marked).filter((name) => !NOT_OWN.includes(name));
  const entries = names.map((name): [string, OwnStatistic] => {
    const values = detailsOf(marked, name);
    const others = detailsOf(unmarked, name);
    // Student's interval would have no width for a share that is 0 or 1 in every picture.
    const reachesBound = values.every(isShare) && values.some((value) => value % 1 === 0);
    const ci = reachesBound ? shareInterval(values) : meanInterval(values);
    return [
      name,
      {
        mean: definedMean(values),
        ci,
        ...(others.length > 0 && { unmarked: definedMean(others) }),
      },
    ];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
