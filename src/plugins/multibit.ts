/** The message and the statistics of a plugin that only encodes and decodes bits. */

import type { z } from 'zod';
import { InputError, quote } from '../core/errors.ts';
import { logBinomialTail } from '../core/math/log-tails.ts';
import { Random } from '../core/random/random.ts';
import { mean, range } from '../core/math/numbers.ts';
import type { Settings } from '../core/settings/method.ts';
import { flag, number, text } from '../core/settings/schema.ts';
import { countMatches, textToBits } from '../watermarks/pixel/message.ts';
import { type SoftBits, softBits } from '../watermarks/pixel/reading/levels.ts';
import { judge, pValueOf } from '../watermarks/verdicts.ts';
import type { Detection } from '../watermarks/watermark.ts';

export const MESSAGE_PARAMETERS = [
  'bits',
  'message',
  'message_length',
  'random_message',
  'min_bit_acc',
];

/** The default verdict takes as many right bits as a random message gets at this rate. */
const CHANCE = 1e-4;

/** As a share of the logits' mean square. */
const LEAST_VARIANCE = 0.01;

export function defaultBits(length: number): string {
  const random = new Random(0);
  return range(length)
    .map(() => random.integer(0, 1))
    .join('');
}

export function defaultMinBitAcc(length: number): number {
  for (let right = Math.ceil(length / 2); right < length; right++)
    if (logBinomialTail(right, length, 0.5) <= Math.log(CHANCE)) return right / length;
  return 1;
}

export function messageFields(length: number): Record<string, z.ZodType> {
  const room = Math.floor(length / 8);
  // Rounding down at this scale shortens the rule, and passes the same counts of bits.
  const scale = 10 ** String(length).length;
  return {
    bits: text(65_536, `One message for all pictures, as up to ${length} of 0 and 1.`).optional(),
    message: text(65_536, `The same as text, of up to ${room} bytes.`).optional(),
    random_message: flag(
      'In an experiment, give each picture a new message. This is the default if there are no bits or message.',
    ).optional(),
    min_bit_acc: number(0, 1, 'A picture counts as marked from this bit accuracy.').default(
      Math.floor(scale * defaultMinBitAcc(length)) / scale,
    ),
  };
}

/** Random messages are the default, since only they give an exact p-value. */
export function areRandom({ random_message, bits, message }: Settings): boolean {
  return Boolean(random_message ?? (bits === undefined && !message));
}

/** Text takes the place of `bits`. A short message is repeated, as the built-in RivaGAN does. */
export function fixedBits({ bits, message }: Settings, length: number): string {
  const given = message ? textToBits(String(message)) : String(bits ?? defaultBits(length));
  if (/^[01]+$/.test(given) && given.length <= length) return given.padEnd(length, given);
  throw new InputError(
    `it cannot carry ${quote(message || bits)}. Give up to ${length} bits as 0 and 1, or a message of up to ${Math.floor(length / 8)} bytes.`,
  );
}

/**
 * Nothing is known of the scale of a plugin's logits, so a bit is firm only if the logits lie on two
 * clear levels, and its sign agrees.
 */
export function firmBits(bits: string, logits?: Float64Array): SoftBits | undefined {
  const read =
    logits &&
    softBits({ values: logits, floor: LEAST_VARIANCE * mean(logits.map((each) => each ** 2)) });
  if (!read) return undefined;
  return {
    ...read,
    bits,
    isFirm: read.isFirm.map((isFirm, i) => isFirm && read.bits[i] === bits[i]),
  };
}

/**
 * A decoder's bits on unmarked pictures may be biased and depend on each other. Each still matches a
 * message that `isDrawn` with a chance of one half, independently, so the binomial tail is exact. A
 * fixed message may lie close to what the decoder tends to read, and so gets no p-value.
 */
export function judgeBits(
  bits: string,
  written: string,
  { isDrawn, minBitAcc }: { isDrawn: boolean; minBitAcc: number },
): Detection {
  const matches = countMatches(bits, written);
  const bit_acc = matches / written.length;
  return {
    score: bit_acc,
    ...judge('bit accuracy', bit_acc, '≥', minBitAcc),
    ...(isDrawn && pValueOf(matches === 0 ? 0 : logBinomialTail(matches, written.length, 0.5))),
    bit_acc,
    bits,
    message_bits: written.length,
  } as Detection;
}
