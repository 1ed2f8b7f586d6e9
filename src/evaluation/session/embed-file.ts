/** Marking a picture file, and checking that the mark is in the file that was saved. */

import { countOf } from '../../core/formats/display.ts';
import { extrasOf } from '../../core/media/image-formats.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { decodeMedia } from '../../core/media/media.ts';
import type { OnProgress } from '../../core/progress.ts';
import { withoutExtension } from '../../datasets/picture-folder.ts';
import { psnr } from '../../metrics/psnr.ts';
import { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import { stillImage } from '../pipeline/pixel-scheme.ts';
import type { WatermarkSession } from './session.ts';

export interface EmbeddedFile {
  width: number;
  height: number;
  /** Of the saved picture against the original, in dB. */
  psnr: number;
  /** Whether the mark is detected in the saved file, and its whole message reads back. Absent if the detector gives no verdict. */
  survived?: boolean;
  detection: Detection;
  /** Says why, if it did not survive. */
  warning?: string;
  /** What the original file had that the saved one has not, such as "transparency". */
  dropped: string[];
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

/** `save` writes the marked picture, and gives the bytes of the file as they are read back. */
export async function embedFile(
  session: WatermarkSession,
  original: Uint8Array,
  save: (marked: RgbImage) => Promise<Uint8Array>,
  onProgress?: OnProgress,
): Promise<EmbeddedFile> {
  const { platform } = session;
  const image = stillImage(await decodeMedia(original, platform));
  const marked = await session.embed(image, (share) => onProgress?.(share / 2));
  const saved = await platform.codecs.decode(await save(marked));
  const { detection } = await session.detect(saved, (share) => onProgress?.(0.5 + share / 2));
  const survived = detection.is_watermarked === undefined ? undefined : isWhole(detection);
  const lossy = saved.data.some((value, index) => value !== marked.data[index]);
  const before =
    survived === false && lossy && (await session.detect(marked, () => onProgress?.(1))).detection;
  const lostInSaving =
    before && (Number(before.bit_acc) > Number(detection.bit_acc) || isWhole(before));
  return {
    width: image.width,
    height: image.height,
    psnr: await psnr.measure(saved, image, new HelperNetworks(platform)),
    survived,
    detection,
    warning: survived === false ? warningFor(detection, lostInSaving) : undefined,
    dropped: extrasOf(original),
  };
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
