import { join } from 'node:path';
import { InputError, withErrorContext } from '../core/errors.ts';
import { countOf } from '../core/formats/display.ts';
import type { Platform, VideoCodec } from '../core/host/platform.ts';
import { LIMITS } from '../core/limits.ts';
import { type ClipFormat, isClipFormat } from '../core/media/clip-file.ts';
import type { Clip } from '../core/media/clip.ts';
import { hasOddSide } from '../core/media/image.ts';
import { decodeMedia, isClip, type Media, type MediaKind } from '../core/media/media.ts';
import { type Metadata, noMetadata } from '../core/metadata/metadata.ts';
import { encodeFile, type OutputFormat } from '../core/metadata/write.ts';
import { type ListingOptions, listPictures } from '../datasets/picture-folder.ts';
import { readLimited } from '../platform/node/files.ts';
import { fromHere, tell } from './io.ts';
import { checkOutputFile, saveFile } from './output.ts';

export function readPictureFile(path: string): Promise<Uint8Array> {
  return withErrorContext(path, () => readLimited(fromHere(path), LIMITS.imageBytes));
}

export async function readMedia(path: string, platform: Platform): Promise<Media> {
  const bytes = await readPictureFile(path);
  return withErrorContext(path, () => decodeMedia(bytes, platform));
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

function wrongEnding(path: string, what: string, endings: string): InputError {
  return new InputError(
    `${path}: cannot write ${what} as this kind of file. End the name in ${endings}.`,
  );
}

/** The format that the name of an image file asks for. */
export function outputFormatOf(path: string): OutputFormat {
  const extension = extensionOf(path);
  if (extension === 'png' || extension === 'webp') return extension;
  if (/^jpe?g$/.test(extension)) return 'jpg';
  throw wrongEnding(path, 'an image', '.png, .webp or .jpg');
}

/** The format that the name of a picture's or a clip's file asks for. */
export function formatOf(path: string): OutputFormat | ClipFormat {
  const extension = extensionOf(path);
  if (isClipFormat(extension)) return extension;
  if (/^(png|webp|jpe?g)$/.test(extension)) return outputFormatOf(path);
  throw wrongEnding(path, 'an image or a clip', '.png, .webp or .jpg, or in .mp4, .webm or .gif');
}

function encodeClip(clip: Clip, path: string, { video }: Platform): Promise<Uint8Array> {
  const codec = CLIP_FORMATS[extensionOf(path)] as VideoCodec;
  if (codec === 'h264' && hasOddSide(clip.frames[0]))
    tell(
      `Note: ${path} keeps an odd side, which some players refuse in MP4. WebM has no such limit.`,
    );
  return video.encode(clip, { codec, exactSize: true });
}

/** Checks the file's name now, so that no work is done for a picture that cannot be saved. */
export function mediaWriter(
  path: string,
  kind: MediaKind,
  platform: Platform,
  metadata: Metadata = noMetadata(),
): (media: Media) => Promise<void> {
  if (kind === 'video' && !namesClip(path))
    throw wrongEnding(path, 'a clip', '.mp4, .webm or .gif');
  if (kind === 'image' && outputFormatOf(path) === 'jpg')
    tell('JPEG is lossy, so saving attacks the picture a little. Use .png to keep it exact.');
  checkOutputFile(path);
  const encode = (media: Media): Promise<Uint8Array> =>
    isClip(media)
      ? encodeClip(media, path, platform)
      : encodeFile(media, outputFormatOf(path), metadata, platform.codecs);
  return async (media) => saveFile(path, await encode(media));
}
