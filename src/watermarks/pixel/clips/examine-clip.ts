/** What Detect and `read` ask of a clip beyond the verdict of a run. */

import { PictureError } from '../../../core/errors.ts';
import { countOf } from '../../../core/formats/display.ts';
import { indexOfMax } from '../../../core/math/tensor.ts';
import type { Clip } from '../../../core/media/clip.ts';
import { spacedFrames } from '../../../core/media/media.ts';
import { withoutAlpha } from '../../../core/media/transparency.ts';
import type { OnProgress } from '../../../core/progress.ts';
import { probabilityOf } from '../../verdicts.ts';
import type { Detection } from '../../watermark.ts';
import { readsWhole } from '../detection.ts';
import type { Examiner } from '../examiner.ts';
import type { MessageReading } from '../reading/message-reading.ts';
import { READING_CUT_OFF, readMessage, type ReadOptions } from '../reading/read-message.ts';
import { findMark, withOtherMessage } from '../search/find-mark.ts';
import type { SearchOptions } from '../search/search.ts';
import { eachFrame } from './frame-by-frame.ts';
import { commonest } from './join-frames.ts';
import { joinLogPValues, P_VALUE_RULE } from './join-p-values.ts';
import { readWholeClip, takesWholeClips } from './whole-clip.ts';

/** Reading without the message takes far longer than detecting. */
const FRAMES_READ = 5;

const NOT_SEARCHED =
  'The frames were taken as they are. Borders, turns and mirrors are undone only in single pictures.';

const PARTLY_MARKED =
  'At most half of the frames pass alone, but all of them vote on the bits, which may garble the message.';

export function refuseOriginal({ original }: SearchOptions = {}): void {
  if (original)
    throw new PictureError('an original helps only with a single picture. Leave it out.');
}

/** Says so where a picture would have been searched. */
export function withSearchWarning<T extends { is_watermarked: boolean; warning?: string }>(
  detection: T,
  { search = true }: SearchOptions = {},
): T {
  if (!search || detection.is_watermarked || 'other_message' in detection) return detection;
  return { ...detection, warning: [detection.warning, NOT_SEARCHED].filter(Boolean).join(' ') };
}

/** Checks in the clip's best frame that `joined` found this message, and not a similar one. */
export async function checkClipMessage(
  examiner: Examiner,
  { frames }: Clip,
  joined: Detection,
  onProgress?: OnProgress,
): Promise<Detection> {
  const best = withoutAlpha(frames[indexOfMax(joined.frame_scores as number[])]);
  const { looked_for, other_bits, other_message, warning } = await findMark(
    examiner,
    best,
    { search: false },
    onProgress,
  );
  const detection = { ...joined, looked_for };
  if (typeof other_bits === 'string') {
    const { frames_detected: _share, ...others } = detection as Detection;
    return withOtherMessage(others as Detection, other_bits, String(other_message));
  }
  if (joined.is_watermarked && readsWhole(joined)) return detection;
  const isPartial = joined.is_watermarked && Number(joined.frames_detected) <= 0.5;
  const warnings = [
    joined.warning,
    isPartial && PARTLY_MARKED,
    warning && `Its best frame was checked. ${warning}`,
  ].filter(Boolean);
  return warnings.length > 0 ? { ...detection, warning: warnings.join(' ') } : detection;
}

/** The message that most of some evenly spaced frames give, unless the decoder takes clips whole. */
export async function readClipMessage(
  examiner: Examiner,
  clip: Clip,
  options: ReadOptions = {},
  onProgress?: OnProgress,
): Promise<MessageReading> {
  refuseOriginal(options);
  if (takesWholeClips(examiner)) return readWholeClip(examiner, clip, options, onProgress);
  const excerpt = { ...clip, frames: spacedFrames(clip, FRAMES_READ) };
  const readings = await eachFrame(excerpt, onProgress, (frame, report) =>
    readMessage(examiner, frame, options, report),
  );
  const clearestFirst = readings
    .filter(({ bits }) => bits !== undefined)
    .sort((a, b) => (a.p_value ?? 1) - (b.p_value ?? 1));
  const bits = commonest(clearestFirst.map((reading) => reading.bits));
  const chosen = clearestFirst.find((reading) => reading.bits === bits);
  const frame_rule = `the commonest reading of ${countOf(readings.length, 'evenly spaced frame')} of ${clip.frames.length}`;
  const pValues = readings.flatMap(({ p_value }) => p_value ?? []);
  if (pValues.length === 0) return { message: null, ...chosen, frame_rule };
  const p_value = probabilityOf(joinLogPValues(pValues.map(Math.log)));
  const { rule, trials } = readings[0];
  return {
    ...(p_value < READING_CUT_OFF && chosen ? chosen : { message: null, rule, trials }),
    p_value,
    frame_rule: `${frame_rule}; the p-value is ${P_VALUE_RULE}`,
  };
}
