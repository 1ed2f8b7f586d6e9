import { join } from 'node:path';
import { InputError, withErrorContext } from '../core/errors.ts';
import { countOf } from '../core/formats/display.ts';
import type { Platform, VideoCodec } from '../core/host/platform.ts';
import { LIMITS } from '../core/limits.ts';
import { hasOddSide } from '../core/media/image.ts';
import { decodeMedia, isClip, type Media, type MediaKind } from '../core/media/media.ts';
import { type ListingOptions, listPictures } from '../datasets/picture-folder.ts';
import { encodeLosslessWebp } from '../platform/node/codecs.ts';
import { readLimited } from '../platform/node/files.ts';
import { fromHere, tell } from './io.ts';
import { checkOutputFile, saveFile } from './output.ts';

export function readMedia(path: string, platform: Platform): Promise<Media> {
  return withErrorContext(path, async () =>
    decodeMedia(await readLimited(fromHere(path), LIMITS.imageBytes), platform),
  );
}

/** The pictures in a folder, by their paths inside it, or undefined if `path` is no folder. It names the other files. */
export async function picturesIn(
  path: string,
  platform: Platform,
  options?: ListingOptions,
): Promise<string[] | undefined> {
  const folder = await platform.folder(path);
  if (!folder) return undefined;
  const { files, skipped, hidden } = await listPictures(folder, options);
  for (const { file, reason } of skipped) tell(`Note: skipped ${join(path, file)}: ${reason}`);
  if (hidden.length > 0)
    tell(
      `Note: skipped ${countOf(hidden.length, 'hidden picture')}, such as ${join(path, hidden[0])}.`,
    );
  if (files.size > 0) return [...files.keys()];
  throw new InputError(`${path} holds no pictures. Choose a folder of PNG, JPEG or WebP files.`);
}

const CLIP_FORMATS: Partial<Record<string, VideoCodec>> = { mp4: 'h264', webm: 'vp8', gif: 'gif' };
const extensionOf = (path: string): string => path.slice(path.lastIndexOf('.') + 1).toLowerCase();

export function namesClip(path: string): boolean {
  return Object.hasOwn(CLIP_FORMATS, extensionOf(path));
}

/** Checks the file's extension now, so that no work is done for a picture that cannot be saved. */
export function mediaEncoder(
  path: string,
  kind: MediaKind,
  { codecs, video }: Platform,
): (media: Media) => Promise<Uint8Array> {
  const extension = extensionOf(path);
  if (kind === 'video' ? !namesClip(path) : !/^(png|webp|jpe?g)$/.test(extension)) {
    const [what, endings] =
      kind === 'video' ? ['a clip', '.mp4, .webm or .gif'] : ['an image', '.png, .webp or .jpg'];
    throw new InputError(
      `${path}: cannot write ${what} as this kind of file. End the name in ${endings}.`,
    );
  }
  return (media) => {
    if (isClip(media)) {
      const codec = CLIP_FORMATS[extension] as VideoCodec;
      if (codec === 'h264' && hasOddSide(media.frames[0]))
        tell(`Note: ${path} keeps an odd side, which some players refuse in MP4. WebM has no such limit.`);
      return video.encode(media, { codec, exactSize: true });
    }
    if (extension === 'png') return codecs.encodePng(media);
    if (extension === 'webp') return encodeLosslessWebp(media);
    return codecs.encodeJpeg(media, 95);
  };
}

export function mediaWriter(
  path: string,
  kind: MediaKind,
  platform: Platform,
): (media: Media) => Promise<void> {
  const encode = mediaEncoder(path, kind, platform);
  if (/\.jpe?g$/i.test(path))
    tell('JPEG is lossy, so saving attacks the picture a little. Use .png to keep it exact.');
  checkOutputFile(path);
  return async (media) => saveFile(path, await encode(media));
}
