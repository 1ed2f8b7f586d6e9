/** Marking a picture file, and checking that the mark is in the file that was saved. */

import { countOf } from '../../core/formats/display.ts';
import type { Platform } from '../../core/host/platform.ts';
import { isSameImage, type RgbImage } from '../../core/media/image.ts';
import { decodeMedia } from '../../core/media/media.ts';
import { flatten, isTransparent, withoutAlpha } from '../../core/media/transparency.ts';
import { toSrgb } from '../../core/metadata/colour.ts';
import {
  type Copy,
  type CopyOptions,
  type CopyReport,
  prepareCopy,
} from '../../core/metadata/copy.ts';
import type { OnProgress } from '../../core/progress.ts';
import { withoutExtension } from '../../datasets/picture-folder.ts';
import { psnr } from '../../metrics/psnr.ts';
import { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import { stillImage } from '../pipeline/pixel-scheme.ts';
import { copyNotes, lostWhenShown, type Showing } from './copy-notes.ts';

/** A watermark that can mark a finished picture. A session is one. */
export interface Marker {
  platform: Platform;
  embed(image: RgbImage, onProgress?: OnProgress): Promise<RgbImage>;
  detect(image: RgbImage, onProgress?: OnProgress): Promise<{ detection: Detection }>;
}

export interface EmbeddedFile extends CopyReport {
  width: number;
  height: number;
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

const isWhole = ({ is_watermarked, bit_acc = 1 }: Detection): boolean =>
  is_watermarked && bit_acc === 1;

function warningFor(detection: Detection, lostInSaving: boolean): string {
  if (typeof detection.bits !== 'string') {
    const loss = detection.is_watermarked
      ? 'The mark is detected, but its message did not survive whole.'
      : 'The mark did not survive: it is not detected.';
    return lostInSaving ? `${loss} Saving in a lossy format weakened it. Save it as PNG.` : loss;
  }
  const total = String(detection.bits).length;
  const right = Math.round(Number(detection.bit_acc) * total);
  const count = `${right} of ${countOf(total, 'bit')} read back`;
  const outcome = detection.is_watermarked
    ? `The mark is detected, but its message did not survive whole: ${count}.`
    : `The mark did not survive: it is not detected, and ${count}.`;
  if (lostInSaving) return `${outcome} Saving in a lossy format weakened it. Save it as PNG.`;
  return right === total
    ? `${outcome} An unmarked picture could read the same. Use a longer and more varied message.`
    : `${outcome} The picture may be too flat, too saturated or too busy for this method. Try another one.`;
}

/** The saved picture and its original as a viewer shows them: in sRGB, and on white. */
async function asShown(
  { image, profile }: Copy,
  saved: RgbImage,
  { codecs }: Platform,
): Promise<{ original: RgbImage; shown: RgbImage; showing: Showing }> {
  const converted = await toSrgb(saved, profile, codecs);
  return {
    original: flatten(await toSrgb(image, profile, codecs)),
    shown: flatten(converted),
    showing: { converts: !isSameImage(converted, saved), flattens: isTransparent(saved) },
  };
}

/** Gives the `bytes` of a marked copy, which were read back for the `result`, and the picture as it is `shown`. */
export async function embedFile(
  marker: Marker,
  file: Uint8Array,
  options: CopyOptions,
  onProgress?: OnProgress,
): Promise<{ result: EmbeddedFile; bytes: Uint8Array; shown: RgbImage }> {
  const { platform } = marker;
  const decoded = stillImage(await decodeMedia(file, platform));
  const copy = await prepareCopy(file, decoded, options, platform.codecs);
  const marked = await marker.embed(withoutAlpha(copy.image), (share) => onProgress?.(share / 2));
  const bytes = await copy.encode(marked);
  const saved = await platform.codecs.decode(bytes);
  const { detection } = await marker.detect(withoutAlpha(saved), (share) =>
    onProgress?.(0.5 + share / 2),
  );
  const detectAgain = async (image: RgbImage): Promise<Detection> =>
    (await marker.detect(image, () => onProgress?.(1))).detection;
  const survived = detection.is_watermarked === undefined ? undefined : isWhole(detection);
  const before = survived === false && !isSameImage(saved, marked) && (await detectAgain(marked));
  const lostInSaving =
    before && (Number(before.bit_acc) > Number(detection.bit_acc) || isWhole(before));
  const { original, shown, showing } = await asShown(copy, saved, platform);
  const looksOtherwise = showing.converts || showing.flattens;
  const whenShown = survived && looksOtherwise ? await detectAgain(shown) : undefined;
  const notes = copyNotes(copy.report);
  if (whenShown && !isWhole(whenShown))
    notes.push(lostWhenShown(showing, whenShown.is_watermarked));
  const result = {
    width: saved.width,
    height: saved.height,
    psnr: await psnr.measure(shown, original, new HelperNetworks(platform)),
    survived,
    survived_as_shown: whenShown && isWhole(whenShown),
    detection,
    warning: survived === false ? warningFor(detection, lostInSaving) : undefined,
    ...copy.report,
    notes,
  };
  return { result, bytes, shown };
}

/** The names of marked copies. Where a.jpg and a.png would both become a.png, the first becomes a.jpg.png. A repeat gets a number. */
export function markedNames(names: readonly string[], extension: string): string[] {
  const plain = names.map((name) => `${withoutExtension(name)}.${extension}`);
  const uses = new Map<string, number>();
  for (const name of plain) uses.set(name.toLowerCase(), (uses.get(name.toLowerCase()) ?? 0) + 1);
  const taken = new Set<string>();
  const wanted = names.map((name, index) =>
    uses.get(plain[index].toLowerCase()) === 1 || name === plain[index]
      ? plain[index]
      : `${name}.${extension}`,
  );
  return wanted.map((name, index) => {
    let free = name;
    for (let count = 2; taken.has(free.toLowerCase()); count++)
      free = `${withoutExtension(plain[index])} (${count}).${extension}`;
    taken.add(free.toLowerCase());
    return free;
  });
}
