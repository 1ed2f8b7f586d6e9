/** A pixel watermark on a picture, or on each frame of a clip unless it takes clips whole. */

import type { RgbImage } from '../../../core/media/image.ts';
import { framesOf, isClip, type Media } from '../../../core/media/media.ts';
import { withAlphaOf, withoutAlpha } from '../../../core/media/transparency.ts';
import type { OnProgress } from '../../../core/progress.ts';
import { mapSeries } from '../../../core/queue.ts';
import type { SampleSeed } from '../../../core/random/random.ts';
import type { Detection } from '../../watermark.ts';
import { detectKnown, type KnownDetection } from '../known.ts';
import type { PixelWatermark } from '../pixel-watermark.ts';
import { joinFrames } from './join-frames.ts';
import { opaqueClip } from './whole-clip.ts';

/** Reports before each frame, so that a method that never reports can still be cancelled. */
export function eachFrame<T>(
  media: Media,
  onProgress: OnProgress | undefined,
  work: (frame: RgbImage, onProgress: OnProgress) => T | Promise<T>,
): Promise<T[]> {
  const frames = framesOf(media);
  return mapSeries(frames, async (frame, index) => {
    const report: OnProgress = (share) => onProgress?.((index + share) / frames.length);
    await report(0);
    return work(withoutAlpha(frame), report);
  });
}

/** Every frame gets the same seed and message. */
export async function embedInMedia<M extends Media>(
  watermark: PixelWatermark,
  media: M,
  onProgress?: OnProgress,
  seed?: SampleSeed,
  drawn?: string,
): Promise<M> {
  if (!isClip(media)) return (await watermark.embed(media, onProgress, seed, drawn)) as M;
  const frames = watermark.embedClip
    ? (await watermark.embedClip(opaqueClip(media), onProgress, drawn)).frames
    : await eachFrame(media, onProgress, (frame, report) =>
        watermark.embed(frame, report, seed, drawn),
      );
  return { ...media, frames: frames.map((frame, i) => withAlphaOf(media.frames[i], frame)) };
}

export async function detectInMedia(
  watermark: PixelWatermark,
  media: Media,
  onProgress?: OnProgress,
  drawn?: string,
): Promise<Detection> {
  if (!isClip(media)) return watermark.detect(media, onProgress, drawn);
  if (watermark.detectClip) return watermark.detectClip(opaqueClip(media), onProgress, drawn);
  const frames = await eachFrame(media, onProgress, (frame, report) =>
    watermark.detect(frame, report, drawn),
  );
  return joinFrames(frames, drawn === undefined ? watermark.written : { bits: drawn });
}

/** The producer and the bits are those of the best frame, since each frame may favour another. */
export async function detectKnownInMedia(
  media: Media,
  onProgress?: OnProgress,
): Promise<KnownDetection> {
  if (!isClip(media)) return detectKnown(media);
  const frames = await eachFrame(media, onProgress, (frame) => detectKnown(frame));
  const best = frames.reduce((a, b) => (b.log10_p < a.log10_p ? b : a));
  const clip = joinFrames(
    frames.map(({ is_watermarked, score, p_value, log10_p, rule }) => {
      return { is_watermarked, score, p_value, log10_p, rule };
    }),
  );
  return { ...best, ...clip, found: clip.is_watermarked ? best.candidate : null };
}
