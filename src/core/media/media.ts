import { InputError } from '../errors.ts';
import type { Codecs, Platform } from '../host/platform.ts';
import { LIMITS } from '../limits.ts';
import { bytesOf, joinBytes } from '../math/tensor.ts';
import { mapSeries } from '../queue.ts';
import type { Clip } from './clip.ts';
import { checkImageSize, type RgbImage } from './image.ts';

export type Media = RgbImage | Clip;
export type MediaKind = 'image' | 'video';

export function isClip(media: Media): media is Clip {
  return 'frames' in media;
}

/** The frames of a clip, or a list that holds just the image. */
export function framesOf(media: Media): RgbImage[] {
  return isClip(media) ? media.frames : [media];
}

export function mostFrames(width: number, height: number): number {
  return Math.min(LIMITS.frames, Math.floor(LIMITS.clipPixels / (width * height)));
}

export function checkClipSize(frames: number, width: number, height: number): void {
  checkImageSize(width, height);
  if (frames <= mostFrames(width, height)) return;
  throw new InputError(
    `a clip of ${width}×${height} is limited to ${mostFrames(width, height)} frames. Use a shorter or smaller one.`,
  );
}

export async function mapFrames(
  media: Media,
  change: (frame: RgbImage, index: number) => RgbImage | Promise<RgbImage>,
): Promise<Media> {
  if (!isClip(media)) return change(media, 0);
  return { ...media, frames: await mapSeries(media.frames, change) };
}

const CLIP_MARK = 'TMCLIP1\n';

/** Encodes an image as a PNG, and a clip as a signature, its frame rate, and each frame's length and PNG. */
export async function packMedia(media: Media, codecs: Codecs): Promise<Uint8Array> {
  if (!isClip(media)) return codecs.encodePng(media);
  const parts = [new TextEncoder().encode(CLIP_MARK), bytesOf(Float64Array.of(media.fps))];
  for (const frame of media.frames) {
    const png = await codecs.encodePng(frame);
    parts.push(bytesOf(Uint32Array.of(png.length)), png);
  }
  return joinBytes(parts);
}

export function isPackedClip(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, CLIP_MARK.length)) === CLIP_MARK;
}

export async function unpackMedia(bytes: Uint8Array, codecs: Codecs): Promise<Media> {
  if (!isPackedClip(bytes)) return codecs.decode(bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const frames: RgbImage[] = [];
  for (let at = 16; at < bytes.length;) {
    const end = at + 4 + view.getUint32(at, true);
    const frame = await codecs.decode(bytes.subarray(at + 4, end));
    checkClipSize(frames.push(frame), frame.width, frame.height);
    at = end;
  }
  return { frames, fps: view.getFloat64(8, true) };
}

/** Decodes a user's file as an image or a clip, going by its content and not by its name. */
export function decodeMedia(
  bytes: Uint8Array,
  { codecs, video }: Pick<Platform, 'codecs' | 'video'>,
): Promise<Media> {
  const head = String.fromCharCode(...bytes.subarray(0, 12));
  const moving =
    /^(GIF8|.E\xdf\xa3|RIFF.{4}AVI |.{4}(moov|mdat|wide|ftyp(?!hei|hev|mif1|msf1|avi)))/s.test(
      head,
    );
  if (!moving) return codecs.decode(bytes);
  return video.decode(bytes).then((clip) => (clip.frames.length === 1 ? clip.frames[0] : clip));
}

/** A middle frame, to stand for a clip. */
export function posterOf(media: Media): RgbImage {
  const frames = framesOf(media);
  return frames[frames.length >> 1];
}
