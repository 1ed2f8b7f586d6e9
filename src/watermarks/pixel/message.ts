import { utf8ToBytes } from '@noble/hashes/utils.js';
import type { z } from 'zod';
import { quote } from '../../core/errors.ts';
import { range } from '../../core/math/numbers.ts';
import type { Settings } from '../../core/settings/method.ts';
import { choice, fields, number, text } from '../../core/settings/schema.ts';
import type { Draw } from '../watermark.ts';
import type { StrengthRange } from './pixel-watermark.ts';
import { PSNR_ALTERNATIVE, randomMessageField, targetPsnrField } from './run-parameters.ts';

/** The first 32 bits of the fraction of the golden ratio. */
const DEFAULT_BITS = '10011110001101110111100110111001';

/** A longer message than this is refused for its length alone, whatever the method. */
export const LONGEST = 1_000_000;

export interface MessageSettings {
  bits: string;
  message?: string;
  strength?: number;
  detector_type: 'evidence' | 'bit_acc';
  threshold_p_value: number;
}

export type MessageParameters = z.ZodObject<
  {
    bits: z.ZodDefault<z.ZodString>;
    message: z.ZodOptional<z.ZodString>;
    random_message: z.ZodOptional<z.ZodBoolean>;
    strength: z.ZodOptional<z.ZodNumber>;
    target_psnr: z.ZodOptional<z.ZodNumber>;
    detector_type: z.ZodDefault<z.ZodEnum<{ evidence: 'evidence'; bit_acc: 'bit_acc' }>>;
    threshold_p_value: z.ZodDefault<z.ZodNumber>;
  },
  z.core.$strict
>;

export const MESSAGE_ALTERNATIVES = { message: 'bits', ...PSNR_ALTERNATIVE } as const;

/** Multiples of the published strength. */
export const STRENGTHS: StrengthRange = { usual: 1, min: 0.05, max: 8 };

export const MESSAGES = {
  lengthOf: ({ message_length = DEFAULT_BITS.length }: Settings): number => Number(message_length),
  areRandom: ({ random_message }: Settings): boolean => random_message === true,
};

/** A message as bits, of any length. `note` ends its description. */
export function bitsField(note: string): z.ZodString {
  return text(LONGEST, `The message, as a string of 0 and 1. ${note}`).regex(/^[01]+$/, {
    error: ({ input }) =>
      `must be a string of 0 and 1, not ${quote(input)}. For text, give message instead.`,
  });
}

/** The parameters of a method that carries up to `capacity` bits. `note` ends the descriptions of the message, and `scaled` is what the strength multiplies. */
export function messageParameters(
  capacity: number,
  note: string,
  scaled: string,
): MessageParameters {
  return fields({
    bits: bitsField(note)
      .refine((bits) => bits.length <= capacity, {
        error: ({ input }) =>
          `has ${String(input).length} bits, but this method carries at most ${capacity}. Shorten it.`,
      })
      .default(DEFAULT_BITS),
    message: text(LONGEST, `The message as text, written in UTF-8, in place of bits. ${note}`)
      .min(1, 'is empty. Give some text, or leave it out.')
      .refine(
        (message) => !/\p{Surrogate}/u.test(message),
        'holds half of a Unicode character. Type it again.',
      )
      .refine((message) => 8 * utf8ToBytes(message).length <= capacity, {
        error: ({ input }) =>
          `takes ${utf8ToBytes(String(input)).length} bytes in UTF-8, but this method carries at ` +
          `most ${capacity / 8} (${capacity} bits). Shorten it.`,
      })
      .optional(),
    random_message: randomMessageField,
    // The schema sets no default, which would enter the stage keys and key files that lack it.
    strength: number(
      STRENGTHS.min,
      STRENGTHS.max,
      `Multiplies ${scaled}. 1 is the published method.`,
    )
      .optional()
      .meta({ default: STRENGTHS.usual }),
    target_psnr: targetPsnrField,
    detector_type: choice(
      ['evidence', 'bit_acc'],
      'The score: evidence is −log10 of the p-value, and bit_acc is the published share of right bits.',
    ).default('evidence'),
    threshold_p_value: number(0, 1, 'A picture counts as marked below this p-value.').default(
      0.001,
    ),
  });
}

/** UTF-8, with the high bit of each byte first. */
export function textToBits(message: string): string {
  return Array.from(utf8ToBytes(message), (byte) => byte.toString(2).padStart(8, '0')).join('');
}

/** Bytes that are not UTF-8 become U+FFFD. */
export function bitsToText(bits: string): string {
  const bytes = Uint8Array.from(bits.match(/.{8}/g) ?? [], (byte) => parseInt(byte, 2));
  return new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);
}

/** `bits` has a default, so text wins where both are present. */
export function messageBits({ bits, message }: Pick<MessageSettings, 'bits' | 'message'>): string {
  return message === undefined ? bits : textToBits(message);
}

export function randomMessage(draw: Draw): Settings {
  const bits = range(DEFAULT_BITS.length).map(() => draw(2));
  return { bits: bits.join('') };
}

/** 1 for each bit that is set, and −1 for each other. */
export function signsOf(bits: string): Float64Array {
  return Float64Array.from(bits, (bit) => (bit === '1' ? 1 : -1));
}

export function countMatches(read: string, wanted: string): number {
  return range(wanted.length).filter((i) => read[i] === wanted[i]).length;
}
