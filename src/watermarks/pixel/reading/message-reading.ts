/** A message that was read, as users get it. */

import { chunks } from '../../../core/math/numbers.ts';
import { bitsToText } from '../message.ts';
import { errorChanceAt, type SoftBits } from './levels.ts';

export interface MessageReading {
  /** The text that was read, or null if the picture reads as nothing. Bytes that are not UTF-8 become U+FFFD. */
  message: string | null;
  /** False if the bytes are not readable text. `bits` is then the message. */
  is_text?: boolean;
  bits?: string;
  /** For each character of `message`, or each byte if it is not text, the chance that it is right. */
  confidence?: number[];
  /** The chance that an unmarked picture reads as clearly. Absent if that is not known. */
  p_value?: number;
  rule?: string;
  /** The number of forms of the picture for which the p-value is corrected. */
  trials?: number;
  /** What had been done to the picture, and was undone to read it. */
  undone?: string;
  /** In place of `message`, for a decoder that may read the same from an unmarked picture. */
  unverified_message?: string;
  /** For a clip: how the readings of its frames were joined. */
  frame_rule?: string;
  warning?: string;
  /** For a method with error correction. */
  schema?: number;
  errors_corrected?: number;
  /** For a method whose weights do not ship with Tidemark: which were used, and what is untested. */
  weights_used?: string;
  caveat?: string;
  departure?: string;
}

/** Whether the bits are UTF-8 with no control characters but those of layout. */
export function isText(bits: string): boolean {
  return bits.length % 8 === 0 && !/\uFFFD|(?![\t\n\r])\p{Cc}/u.test(bitsToText(bits));
}

/** No character is called surer than the measurements can confirm. */
const SUREST = 0.99;

function confidenceOf(errorChances: readonly number[]): number {
  const chance = errorChances.reduce((product, error) => product * (1 - error), 1);
  return Math.min(SUREST, Number(chance.toFixed(3)));
}

/** The text that was read, or else the bits. */
export function shownMessage({ bits, corrected }: Pick<SoftBits, 'bits' | 'corrected'>): string {
  if (corrected) return corrected.text ?? bits;
  return isText(bits) ? bitsToText(bits) : bits;
}

export function describeBits({ bits, errorChances, corrected }: SoftBits): MessageReading {
  if (corrected) {
    const { text, details } = corrected;
    // A corrected payload is right or wrong as a whole.
    const confidence = Array.from(text ?? '', () => confidenceOf(errorChances.slice(0, 1)));
    return { message: text ?? bits, is_text: text !== undefined, bits, confidence, ...details };
  }
  const message = bitsToText(bits);
  const is_text = isText(bits);
  const bytes = chunks(errorChances, 8);
  const lengths = is_text
    ? Array.from(message, (character) => new TextEncoder().encode(character).length)
    : bytes.map(() => 1);
  const confidence = lengths.map((length) => confidenceOf(bytes.splice(0, length).flat()));
  return { message, is_text, bits, confidence };
}

/** A message of `length` bits that was repeated to fill the reading. Each copy adds its odds. */
export function folded({ bits, errorChances, isFirm }: SoftBits, length: number): SoftBits {
  const odds = new Array<number>(length).fill(0);
  for (const [i, error] of errorChances.entries())
    odds[i % length] += (bits[i] === '1' ? 1 : -1) * Math.log((1 - error) / error);
  return {
    bits: odds.map((each) => (each > 0 ? 1 : 0)).join(''),
    errorChances: odds.map(errorChanceAt),
    isFirm: isFirm.slice(0, length),
  };
}
