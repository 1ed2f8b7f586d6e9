import { InputError, PictureError } from '../errors.ts';
import type { Codecs, Platform } from '../host/platform.ts';
import { LIMITS } from '../limits.ts';
import { mean, range } from '../math/numbers.ts';
import { bytesOf, joinBytes } from '../math/tensor.ts';
import { mapSeries } from '../queue.ts';
import type { Clip } from './clip.ts';
import {
  checkWholeClip,
  cutVideo,
  isAnimatedWebp,
  isClipFile,
  webpAnimation,
} from './containers.ts';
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

async function decodeAnimatedWebp(bytes: Uint8Array, codecs: Codecs): Promise<Clip> {
  checkWholeClip(bytes);
  const { width, height, delays } = webpAnimation(bytes);
  checkClipSize(delays.length, width, height);
  const frames = await codecs.decodeWebpFrames?.(bytes);
  if (!frames)
    throw new PictureError('an animated WebP cannot be read here. Save it as MP4 or animated PNG.');
  if (frames.length === 0 || frames.length !== delays.length) throw cutVideo();
  // Browsers show a frame with no delay for a tenth of a second.
  return { frames, fps: Number((1000 / (mean(delays) || 100)).toFixed(2)) };
}

/** Decodes a user's file as an image or a clip, going by its content and not by its name. */
export async function decodeMedia(
  bytes: Uint8Array,
  { codecs, video }: Pick<Platform, 'codecs' | 'video'>,
): Promise<Media> {
  if (!isClipFile(bytes)) return codecs.decode(bytes);
  const clip = await (isAnimatedWebp(bytes)
    ? decodeAnimatedWebp(bytes, codecs)
    : video.decode(bytes));
  return clip.frames.length === 1 ? clip.frames[0] : clip;
}

/** {@link decodeMedia} for one of many files, whose fault must not stop the others. */
export function decodeOneOfMany(
  bytes: Uint8Array,
  platform: Pick<Platform, 'codecs' | 'video'>,
): Promise<Media> {
  return decodeMedia(bytes, platform).catch((error: unknown) => {
    throw error instanceof InputError ? new PictureError(error.message) : error;
  });
}

/** What a run stored: a picture or clip that it packed, or a user's own file. */
export function readStoredMedia(
  bytes: Uint8Array,
  platform: Pick<Platform, 'codecs' | 'video'>,
): Promise<Media> {
  return isPackedClip(bytes) ? unpackMedia(bytes, platform.codecs) : decodeMedia(bytes, platform);
}

/** At most `count` frames, evenly spaced. */
export function spacedFrames({ frames }: Clip, count: number): RgbImage[] {
  if (frames.length <= count) return frames;
  return range(count).map((place) => frames[Math.floor(((place + 0.5) * frames.length) / count)]);
}

/** A middle frame, to stand for a clip. */
export function posterOf(media: Media): RgbImage {
  const frames = framesOf(media);
  return frames[frames.length >> 1];
}
