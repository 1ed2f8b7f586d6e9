import type { z } from 'zod';
import type { Platform } from '../../core/host/platform.ts';
import type { RgbImage } from '../../core/media/image.ts';
import type { ConfigurableMethod, Settings } from '../../core/settings/method.ts';
import type { Detection, Draw } from '../watermark.ts';

/** Told the share of one picture that is done, from 0 to 1. It may wait, or throw to cancel. */
export type OnProgress = (share: number) => void | Promise<void>;

/**
 * A method with its message. It works on finished pictures at their own size, and throws a
 * `PictureError` for one that it cannot take.
 */
export interface PixelWatermark {
  /** Returns a marked copy, and leaves `image` as it is. */
  embed(image: RgbImage, onProgress?: OnProgress): Promise<RgbImage>;
  detect(image: RgbImage, onProgress?: OnProgress): Promise<Detection>;
  /** For a method that runs a network: a hash of its weights. */
  weights?: string;
  /** Frees its networks. They are loaded again if it is used again. */
  release?(): Promise<void>;
}

/** A watermark that is added to a finished picture, and so needs no diffusion model. */
export interface PixelWatermarkMethod<
  S extends z.ZodObject = z.ZodObject,
> extends ConfigurableMethod<S> {
  /** Raise this when its pictures or detections change, so that stored ones are not reused. Default 1. */
  version?: number;
  /** The bits that these settings write, as a string of 0 and 1. */
  bitsOf(settings: z.output<S>): string;
  /** Settings for a random message. */
  freshKey(draw: Draw): Settings;
  create(
    settings: z.output<S>,
    context: { platform: Platform },
  ): PixelWatermark | Promise<PixelWatermark>;
}

/** Gives `create` the types of the parameters. */
export function definePixelWatermark<S extends z.ZodObject>(
  method: PixelWatermarkMethod<S>,
): PixelWatermarkMethod<S> {
  return method;
}
