/** What a pixel watermark offers beyond its published detector, for the study of single pictures. */

import type { Clip } from '../../core/media/clip.ts';
import { blankImage, paste, type RgbImage } from '../../core/media/image.ts';
import { type ImageSize, isSameSize } from '../../core/pixels/fit.ts';
import type { OnProgress } from '../../core/progress.ts';
import type { Detection } from '../watermark.ts';
import type { SoftBits } from './reading/levels.ts';

/** Pixels, and where they lay in the picture that was marked. */
export interface PicturePart {
  image: RgbImage;
  x: number;
  y: number;
  whole: ImageSize;
}

export function wholeOf(image: RgbImage): PicturePart {
  return { image, x: 0, y: 0, whole: { width: image.width, height: image.height } };
}

/** For a decoder that needs a whole picture. What is missing is mid-grey. */
export function onGrey({ image, x, y, whole }: PicturePart): RgbImage {
  if (isSameSize(image, whole)) return image;
  const canvas = blankImage(whole.width, whole.height);
  canvas.data.fill(128);
  paste(canvas, image, { x, y });
  return canvas;
}

/** A message that was read without being known. */
export interface BlindReading extends SoftBits {
  /** The natural logarithm of the chance that an unmarked picture reads as clearly. */
  logP: number;
}

/** What the decoder saw in one picture. Its methods are cheap. */
export interface Examination {
  /** The published detector's finding. */
  detect(drawn?: string): Detection;
  /** The bits of a message as long as `wanted`. Undefined if there are no soft votes. */
  softBits(wanted: string): SoftBits | undefined;
  /** Absent if nothing is known of how unmarked pictures read. */
  readBlind?(bytes?: number): BlindReading | undefined;
}

export interface Examiner {
  /** The watermark's own message, with any padding. */
  bits: string;
  /** The most bytes that a message can have. */
  capacity: number;
  /** The length of that message, if it was given as text. */
  textBytes?: number;
  /** In place of `textBytes`, for a method whose text is not UTF-8: that text. */
  message?: string;
  /** Set if the verdict is a p-value below this, which can be corrected for several trials. */
  cutOff?: number;
  /** Set with `cutOff`. The trials of a large picture are compared on a central square with this side. */
  excerptSide?: number;
  examine(part: PicturePart, onProgress?: OnProgress): Promise<Examination>;
  /** Set if the decoder takes a clip whole. */
  examineClip?(clip: Clip, onProgress?: OnProgress): Promise<Examination>;
}
