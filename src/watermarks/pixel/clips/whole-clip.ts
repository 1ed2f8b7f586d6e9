/** For a method that marks and reads a clip whole, in its own way. */

import type { Clip } from '../../../core/media/clip.ts';
import { withoutAlpha } from '../../../core/media/transparency.ts';
import type { OnProgress } from '../../../core/progress.ts';
import type { Detection } from '../../watermark.ts';
import type { Examiner } from '../examiner.ts';
import type { MessageReading } from '../reading/message-reading.ts';
import { readMessage, type ReadOptions } from '../reading/read-message.ts';
import { findMark } from '../search/find-mark.ts';

const READING_RULE = "the method's own reading of the whole clip";

/** The `frame_rule` of such a method's detections. */
export const WHOLE_CLIP_RULE = `the bit accuracy of ${READING_RULE}`;

export function opaqueClip({ frames, fps }: Clip): Clip {
  return { frames: frames.map((frame) => withoutAlpha(frame)), fps };
}

type ClipExaminer = Examiner & Required<Pick<Examiner, 'examineClip'>>;

export function takesWholeClips(examiner?: Examiner): examiner is ClipExaminer {
  return examiner?.examineClip !== undefined;
}

/** It answers for the whole clip whatever picture it is shown, so the checks of a picture serve. */
function boundTo(clip: Clip, examiner: ClipExaminer): Examiner {
  return {
    ...examiner,
    examine: (_part, onProgress) => examiner.examineClip(opaqueClip(clip), onProgress),
  };
}

/** The verdict on one clip outside an experiment, with the check for another message. */
export function findMarkInWholeClip(
  examiner: ClipExaminer,
  clip: Clip,
  onProgress?: OnProgress,
): Promise<Detection> {
  return findMark(boundTo(clip, examiner), clip.frames[0], { search: false }, onProgress);
}

export async function readWholeClip(
  examiner: ClipExaminer,
  clip: Clip,
  { length }: ReadOptions,
  onProgress?: OnProgress,
): Promise<MessageReading> {
  const options = { length, search: false };
  const reading = await readMessage(boundTo(clip, examiner), clip.frames[0], options, onProgress);
  return { ...reading, frame_rule: READING_RULE };
}
