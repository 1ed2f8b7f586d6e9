/** Marking a picture file, and checking that the mark is in the file that was saved. */

import { PictureError } from '../../core/errors.ts';
import type { Platform } from '../../core/host/platform.ts';
import { type ClipFormat, isClipFormat } from '../../core/media/clip-file.ts';
import { isSameImage, type RgbImage } from '../../core/media/image.ts';
import { decodeOneOfMany, isClip, type MediaKind } from '../../core/media/media.ts';
import { flatten, isTransparent, withoutAlpha } from '../../core/media/transparency.ts';
import { toSrgb } from '../../core/metadata/colour.ts';
import { type Copy, type CopyOptions, prepareCopy } from '../../core/metadata/copy.ts';
import type { OutputFormat } from '../../core/metadata/write.ts';
import type { OnProgress } from '../../core/progress.ts';
import { withoutExtension } from '../../datasets/picture-folder.ts';
import { psnr } from '../../metrics/psnr.ts';
import { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import { copyNotes, lostWhenShown, type Showing } from './copy-notes.ts';
import { embedClip } from './embed-clip.ts';
import { type EmbeddedFile, isWhole, type Marker, warningFor } from './embedded.ts';

export interface EmbedOptions extends CopyOptions {
  /** The format of a clip's copy. Default: mp4. */
  clipFormat?: ClipFormat;
  /** Set if the copy's name is chosen already, so that the other kind must be refused. */
  only?: MediaKind;
}

export function savingAs(format: OutputFormat | ClipFormat): EmbedOptions {
  return isClipFormat(format) ? { clipFormat: format, only: 'video' } : { format, only: 'image' };
}

const LOSSY_FORMAT = 'Saving in a lossy format weakened it. Save it as PNG.';
const WRONG_KIND = {
  image: 'this is a clip, so its copy must be one too. Save it as .mp4, .webm or .gif.',
  video: 'this is a single picture, so its copy must be one too. Save it as .png, .webp or .jpg.',
};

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
  options: EmbedOptions,
  onProgress?: OnProgress,
): Promise<{ result: EmbeddedFile; bytes: Uint8Array; shown: RgbImage }> {
  const { platform } = marker;
  const { only, clipFormat = 'mp4', removeLocation } = options;
  const decoded = await decodeOneOfMany(file, platform);
  if (only && isClip(decoded) !== (only === 'video')) throw new PictureError(WRONG_KIND[only]);
  if (isClip(decoded))
    return embedClip(marker, file, decoded, { format: clipFormat, removeLocation }, onProgress);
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
    warning:
      survived === false
        ? warningFor(detection, lostInSaving ? LOSSY_FORMAT : undefined)
        : undefined,
    ...copy.report,
    notes,
  };
  return { result, bytes, shown };
}

/** The names of marked copies. Where a.jpg and a.png would both become a.png, the first becomes a.jpg.png. A repeat gets a number. */
export function markedNames(
  names: readonly string[],
  extensions: string | readonly string[],
): string[] {
  const extensionAt = (index: number): string =>
    typeof extensions === 'string' ? extensions : extensions[index];
  const plain = names.map((name, index) => `${withoutExtension(name)}.${extensionAt(index)}`);
  const uses = new Map<string, number>();
  for (const name of plain) uses.set(name.toLowerCase(), (uses.get(name.toLowerCase()) ?? 0) + 1);
  const taken = new Set<string>();
  const wanted = names.map((name, index) =>
    uses.get(plain[index].toLowerCase()) === 1 || name === plain[index]
      ? plain[index]
      : `${name}.${extensionAt(index)}`,
  );
  return wanted.map((name, index) => {
    let free = name;
    for (let count = 2; taken.has(free.toLowerCase()); count++)
      free = `${withoutExtension(plain[index])} (${count}).${extensionAt(index)}`;
    taken.add(free.toLowerCase());
    return free;
  });
}
