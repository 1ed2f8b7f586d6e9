import { at, InputError } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import { decodeMedia, isClip, type Media, type MediaKind } from '../core/media.ts';
import type { Platform, VideoCodec } from '../core/platform.ts';
import { encodeLosslessWebp } from '../platform/node/codecs.ts';
import { readLimited, writeWhole } from '../platform/node/files.ts';
import { fromHere, tell } from './io.ts';

export function readMedia(path: string, platform: Platform): Promise<Media> {
  return at(path, async () =>
    decodeMedia(await readLimited(fromHere(path), LIMITS.imageBytes), platform),
  );
}

const CLIP_FORMATS: Partial<Record<string, VideoCodec>> = { mp4: 'h264', webm: 'vp8', gif: 'gif' };
const extensionOf = (path: string): string => path.slice(path.lastIndexOf('.') + 1).toLowerCase();

export function namesClip(path: string): boolean {
  return Object.hasOwn(CLIP_FORMATS, extensionOf(path));
}

/** Checks the file's extension now, so that no work is done for a picture that cannot be saved. */
export function mediaWriter(
  path: string,
  kind: MediaKind,
  { codecs, video }: Platform,
): (media: Media) => Promise<void> {
  const extension = extensionOf(path);
  if (kind === 'video' ? !namesClip(path) : !/^(png|webp|jpe?g)$/.test(extension)) {
    throw new InputError(
      `${path}: cannot write ${kind === 'video' ? 'a clip' : 'an image'} as this kind of file. End the name in ${kind === 'video' ? '.mp4, .webm or .gif' : '.png, .webp or .jpg'}.`,
    );
  }
  const encode = (media: Media): Promise<Uint8Array> => {
    if (isClip(media)) return video.encode(media, { codec: CLIP_FORMATS[extension] as VideoCodec });
    if (extension === 'png') return codecs.encodePng(media);
    if (extension === 'webp') return encodeLosslessWebp(media);
    tell('JPEG is lossy, so saving attacks the picture a little. Use .png to keep it exact.');
    return codecs.encodeJpeg(media, 95);
  };
  return async (media) => writeWhole(fromHere(path), await encode(media));
}
