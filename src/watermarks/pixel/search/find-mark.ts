/** Looks for a known message in every form of a picture, and checks that it is that message. */

import { countOf } from '../../../core/formats/display.ts';
import type { RgbImage } from '../../../core/media/image.ts';
import type { OnProgress } from '../../../core/progress.ts';
import { pValueOf } from '../../verdicts.ts';
import type { Detection } from '../../watermark.ts';
import type { Examination, Examiner } from '../examiner.ts';
import { bitsToText, countMatches } from '../message.ts';
import type { SoftBits } from '../reading/levels.ts';
import { isText, shownMessage } from '../reading/message-reading.ts';
import { contradicts, isRival, seemsInverted } from '../reading/other-message.ts';
import { READING_CUT_OFF, searchForAny } from '../reading/read-message.ts';
import { type Answer, Search, type SearchOptions } from './search.ts';

const SEARCHED =
  'a detector that also undoes a border, right-angle turns and a mirror, and corrects its p-value for those trials';

const SHIFTED =
  'The bits of the message are there, but shifted, as after cropping. Give the original to undo that.';

const INVERTED =
  'Nearly every bit is the opposite of the one that was looked for, so the bits seem inverted.';

function faintBits(count: number): string {
  return `The reading differs from the message in ${countOf(count, 'bit')}. Damage can do that, but so can a similar message.`;
}

function searchFor(
  search: Search<Examination>,
  { bits, cutOff = 0 }: Examiner,
  drawn?: string,
): Promise<Answer<Examination>> {
  return search.ask({
    cutOff,
    logP: (seen) => (seen.detect(drawn).log10_p ?? 0) * Math.LN10,
    rank: (seen) => (seen.softBits(drawn ?? bits)?.bits === (drawn ?? bits) ? 0 : 1),
  });
}

/** The score stays that of the one trial. */
function corrected(answer: Answer<Examination>, trials: number, drawn?: string): Detection {
  const { seen, logP, passes, undone } = answer;
  return {
    ...seen.detect(drawn),
    ...(trials > 1 && { is_watermarked: passes, ...pValueOf(logP), trials }),
    ...(undone && { undone }),
  };
}

/** For experiments that ask for the search. Their verdicts stay those of the p-value. */
export async function detectInAnyForm(
  examiner: Examiner,
  image: RgbImage,
  onProgress?: OnProgress,
  drawn?: string,
): Promise<Detection> {
  const search = await Search.open(image, examiner, {}, onProgress);
  return {
    ...corrected(await searchFor(search, examiner, drawn), search.count, drawn),
    substitute: SEARCHED,
  };
}

/** What a verdict becomes once the picture is seen to carry `other`. */
export function withOtherMessage<T extends { rule?: string }>(
  detection: T,
  other: string,
  shown = shownMessage({ bits: other }),
): T {
  const { message: _message, ...rest } = detection as T & { message?: string };
  return {
    ...(rest as T),
    is_watermarked: false,
    rule: `${detection.rule}, and no other message`,
    other_message: shown,
    other_bits: other,
  };
}

/** A longer message can begin with this one, and so pass as it. */
function rivalOf(
  seen: Examination,
  read: SoftBits | undefined,
  wanted: string,
): SoftBits | undefined {
  if (read && isRival(read, wanted)) return read;
  const blind = seen.readBlind?.();
  const isLonger = blind?.bits.startsWith(wanted) && blind.logP < Math.log(READING_CUT_OFF);
  return blind && isLonger && isRival(blind, wanted) ? blind : undefined;
}

function withWarnings(detection: Detection, ...added: (string | false | undefined)[]): Detection {
  const warning = [detection.warning, ...added].filter(Boolean).join(' ');
  return warning ? { ...detection, warning } : detection;
}

/** The same text makes another mark under another schema, which would otherwise be a riddle. */
function withRival(detection: Detection, rival: SoftBits): Detection {
  const schema = rival.corrected?.details.schema;
  return withWarnings(
    withOtherMessage(detection, rival.bits, shownMessage(rival)),
    schema !== undefined &&
      schema !== detection.schema &&
      `It is written in schema ${schema}, and schema ${detection.schema} was looked for.`,
  );
}

/** The verdict on one picture, outside an experiment. */
export async function findMark(
  examiner: Examiner,
  image: RgbImage,
  options: SearchOptions = {},
  onProgress?: OnProgress,
): Promise<Detection> {
  const wanted = examiner.bits;
  const search = await Search.open(image, examiner, options, onProgress);
  const answer = await searchFor(search, examiner);
  const { textBytes } = examiner;
  const textOf = (bits: string): string => bitsToText(bits.slice(0, 8 * (textBytes ?? 0)));
  const looked_for = examiner.message ?? (textBytes ? textOf(wanted) : wanted);
  const detection = withWarnings(
    { ...corrected(answer, search.count), looked_for },
    search.warning,
  );
  const read = answer.seen.softBits(wanted);
  const bits = read?.bits ?? String(detection.bits);
  if (!detection.is_watermarked) {
    const missed = withWarnings(detection, seemsInverted(bits, wanted) && INVERTED);
    const { reading, undone } = await searchForAny(search);
    if (!reading || !contradicts(reading, wanted)) return missed;
    const isShifted =
      reading.bits.length === wanted.length && wanted.repeat(2).includes(reading.bits);
    if (isShifted && !isText(reading.bits)) return withWarnings(missed, SHIFTED);
    return withRival({ ...missed, ...(undone && { undone }) }, reading);
  }
  const rival = rivalOf(answer.seen, read, wanted);
  if (rival) return withRival(detection, rival);
  const right = countMatches(bits, wanted);
  return withWarnings(
    {
      ...detection,
      ...(read && { soft_bit_acc: right / wanted.length }),
      ...(textBytes && { message: textOf(bits) }),
    },
    right < wanted.length && faintBits(wanted.length - right),
  );
}
