/** What the length of a message allows a detector that counts its right bits. */

import { formatPValue } from '../core/formats/display.ts';
import { logBinomialTail } from '../core/math/log-tails.ts';
import { range } from '../core/math/numbers.ts';
import { judge, probabilityOf, type RuleVerdict } from './verdicts.ts';
import type { Detection } from './watermark.ts';

/** For a message of `bits` bits that is found above a bit accuracy of `threshold`. */
export function bitAccuracyJudge(
  bits: number,
  threshold: number,
): (accuracy: number) => RuleVerdict & { message_bits: number; chance_pass_p: number } {
  const fewest = range(bits + 1).findIndex((matches) => matches / bits > threshold);
  const chance_pass_p = fewest < 0 ? 0 : probabilityOf(logBinomialTail(fewest, bits, 0.5));
  return (accuracy) => ({
    ...judge('bit accuracy', accuracy, '>', threshold),
    message_bits: bits,
    chance_pass_p,
  });
}

/**
 * A sentence if the watermark's message is too short for `targetFpr` or for its own verdict.
 * Any one of its detections will do, so a report needs nothing but its records.
 */
export function tooShortFor(detection: Detection, targetFpr: number): string | undefined {
  const { message_bits, bits, chance_pass_p, needed_p, rule } = detection;
  const length = typeof bits === 'string' ? bits.length : message_bits;
  if (typeof length !== 'number') return undefined;
  const message = `A message of ${length} ${length === 1 ? 'bit' : 'bits'}`;
  const remedy = (chance: number): string => `Use at least ${Math.ceil(-Math.log2(chance))} bits.`;
  if (targetFpr > 0 && 2 ** -length > targetFpr)
    return `${message} matches in full by chance once in ${2 ** length}, so its bit accuracy cannot reach a false positive rate of ${targetFpr}. ${remedy(targetFpr)}`;
  if (typeof chance_pass_p === 'number' && chance_pass_p > targetFpr)
    return `${message} passes the rule "${rule}" by chance at a rate of ${formatPValue(chance_pass_p)}, which is above the target of ${targetFpr}. Use a longer message or a higher threshold.`;
  if (typeof needed_p === 'number' && needed_p > 0 && 2 ** -length > needed_p)
    return `${message} cannot single out one of its users, which takes a p-value of ${formatPValue(needed_p)}. ${remedy(needed_p)}`;
  return undefined;
}
