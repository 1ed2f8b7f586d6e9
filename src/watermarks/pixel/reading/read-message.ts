/** Reads a message that is not known. */

import { InputError, quote } from '../../../core/errors.ts';
import type { RgbImage } from '../../../core/media/image.ts';
import type { OnProgress } from '../../../core/progress.ts';
import { probabilityOf } from '../../verdicts.ts';
import type { BlindReading, Examination, Examiner } from '../examiner.ts';
import { bitsToText } from '../message.ts';
import { type Answer, Search, type SearchOptions } from '../search/search.ts';
import { describeBits, isText, type MessageReading } from './message-reading.ts';

export interface ReadOptions extends SearchOptions {
  /** The message's length in bytes, if it is known. */
  length?: number;
}

/** Half of the 1 in 100 that is promised, since the p-values are approximate. */
export const READING_CUT_OFF = 0.005;

const UNVERIFIED =
  'This decoder gives bits for any picture, and nothing is known of those for unmarked ones. The picture may carry no message.';

export function checkLength(length: number | undefined, { capacity }: Examiner): void {
  if (length === undefined || (Number.isInteger(length) && length >= 1 && length <= capacity))
    return;
  throw new InputError(
    `length must be a whole number of bytes from 1 to ${capacity}, not ${quote(length)}. Leave it out if you do not know it.`,
  );
}

/** Rows in the wrong order read as a longer message, of at least this many bytes. */
const SHORTEST_REORDERED = 8;

/**
 * A mirrored mark can read as clearly as the true one, but backwards or reordered. ASCII is therefore
 * preferred to other text, text to other bytes, and a short text to a long one.
 */
function rankOf(bits: string): number {
  if (!isText(bits)) return Infinity;
  const bytes = bits.length / 8;
  // What all the bytes of a text share can read as one byte.
  if (bytes === 1) return 1e6;
  if (!/^(0.{7})+$/.test(bits)) return 1e5 + bytes;
  return bytes < SHORTEST_REORDERED ? 0 : bytes;
}

export async function searchForAny(
  search: Search<Examination>,
  length?: number,
): Promise<Answer<Examination> & { reading?: BlindReading }> {
  const readings = new Map<Examination, BlindReading | undefined>();
  const readingOf = (seen: Examination): BlindReading | undefined => {
    if (!readings.has(seen)) readings.set(seen, seen.readBlind?.(length));
    return readings.get(seen);
  };
  const answer = await search.ask({
    cutOff: READING_CUT_OFF,
    logP: (seen) => readingOf(seen)?.logP ?? 0,
    rank: (seen) => (readingOf(seen)?.corrected ? 0 : rankOf(readingOf(seen)?.bits ?? '')),
  });
  return { ...answer, reading: answer.passes ? readingOf(answer.seen) : undefined };
}

export async function readMessage(
  examiner: Examiner,
  image: RgbImage,
  { length, ...options }: ReadOptions = {},
  onProgress?: OnProgress,
): Promise<MessageReading> {
  checkLength(length, examiner);
  const search = await Search.open(image, examiner, options, onProgress);
  const { seen, reading, logP, undone } = await searchForAny(search, length);
  if (!seen.readBlind) {
    const bits = String(seen.detect().bits).slice(0, length && 8 * length);
    const warning = [UNVERIFIED, search.warning].filter(Boolean).join(' ');
    const text = { unverified_message: bitsToText(bits), is_text: isText(bits) };
    return { message: null, ...text, bits, ...(undone && { undone }), warning };
  }
  return {
    ...(reading ? describeBits(reading) : { message: null }),
    p_value: probabilityOf(logP),
    rule: `p < ${READING_CUT_OFF}`,
    trials: search.count,
    ...(undone && { undone }),
    ...(search.warning && { warning: search.warning }),
  };
}
