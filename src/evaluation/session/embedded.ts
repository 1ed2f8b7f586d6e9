/** What is reported of a marked copy, be it a picture or a clip. */

import { countOf } from '../../core/formats/display.ts';
import type { Platform } from '../../core/host/platform.ts';
import type { Media } from '../../core/media/media.ts';
import type { CopyReport } from '../../core/metadata/copy.ts';
import type { OnProgress } from '../../core/progress.ts';
import { readsWhole } from '../../watermarks/pixel/detection.ts';
import type { Detection } from '../../watermarks/watermark.ts';

/** A watermark that can mark a finished picture. A session is one. */
export interface Marker {
  platform: Platform;
  embed<M extends Media>(media: M, onProgress?: OnProgress): Promise<M>;
  detect(media: Media, onProgress?: OnProgress): Promise<{ detection: Detection }>;
}

export interface EmbeddedFile extends CopyReport {
  width: number;
  height: number;
  /** Set for a clip, whose PSNR is the mean over them. */
  frames?: number;
  fps?: number;
  /** Of the saved picture against the original, in dB, as a viewer shows both: in sRGB, and on white. */
  psnr: number;
  /** Whether the mark is detected in the saved file, and its whole message reads back. Absent if the detector gives no verdict. */
  survived?: boolean;
  /** The same of the picture as a viewer shows it, if the mark survived and a viewer changes the values. */
  survived_as_shown?: boolean;
  detection: Detection;
  /** Says why, if it did not survive. */
  warning?: string;
  /** What the user must know of the copy, in sentences. */
  notes: string[];
}

export const isWhole = (detection: Detection): boolean =>
  detection.is_watermarked && (detection.bit_acc === undefined || readsWhole(detection));

/** `cause` is given if saving is to blame. */
export function warningFor(detection: Detection, cause?: string): string {
  if (typeof detection.bits !== 'string') {
    const loss = detection.is_watermarked
      ? 'The mark is detected, but its message did not survive whole.'
      : 'The mark did not survive: it is not detected.';
    return cause ? `${loss} ${cause}` : loss;
  }
  const total = String(detection.bits).length;
  const right = Math.round(Number(detection.bit_acc) * total);
  const count = `${right} of ${countOf(total, 'bit')} read back`;
  const outcome = detection.is_watermarked
    ? `The mark is detected, but its message did not survive whole: ${count}.`
    : `The mark did not survive: it is not detected, and ${count}.`;
  if (cause) return `${outcome} ${cause}`;
  return right === total
    ? `${outcome} An unmarked picture could read the same. Use a longer and more varied message.`
    : `${outcome} The picture may be too flat, too saturated or too busy for this method. Try another one.`;
}
