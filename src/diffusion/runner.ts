/** The two things that a run asks of a model: to draw from noise, and to find the noise again. */

import { InputError } from '../core/errors.ts';
import type { LatentShape } from '../core/math/tensor.ts';
import type { RgbImage } from '../core/media/image.ts';
import { framesOf, isClip, type Media } from '../core/media/media.ts';
import type { PixelKernels } from '../core/pixels/kernels.ts';
import type { Tick } from '../core/progress.ts';
import { mapSeries } from '../core/queue.ts';
import type { Shape } from '../networks/part.ts';
import { type Extent, inversionPasses, invert } from './invert.ts';
import { decodeLatent, encodeFrames, invertFrames } from './media.ts';
import type { Networks } from './networks.ts';
import { sample, type SampleRequest, samplingPasses } from './sample.ts';
import type { GenerationSettings, InversionSettings, Size } from './settings.ts';

export interface ModelRunner {
  /** Of what it draws. */
  readonly size: Size;
  /** Of one frame of the noise. */
  readonly latentShape: LatentShape;
  /** With an axis of frames after the channels if the model makes video. */
  readonly noiseShape: Shape;
  /** The most pictures that it inverts at once. */
  readonly batch: number;
  /** Set if Tidemark runs the denoiser and the autoencoder itself. */
  readonly networks?: Networks;
  /** Set if the model chooses its own device. */
  readonly device?: string;
  /** The progress ticks of one picture. */
  stepsToGenerate(settings: GenerationSettings): number;
  stepsToInvert(settings: InversionSettings & Extent): number;
  generate(request: SampleRequest): Promise<Media>;
  /** Each picture is loaded only when it is needed. The noise of a clip grows with its length. */
  invert(
    pictures: readonly (() => Promise<Media>)[],
    settings: InversionSettings & Extent,
    tick?: Tick,
  ): Promise<Float32Array[]>;
}

/** The frames of what is to be inverted at this size. */
export function framesToInvert(media: Media, size: Size): RgbImage[] {
  if (isClip(media) && size.num_frames === undefined)
    throw new InputError(
      'this is a clip, but the watermark marks single images. Save one frame, or choose a video watermark.',
    );
  return framesOf(media);
}

export function networkRunner(networks: Networks, kernels: PixelKernels): ModelRunner {
  const { model, size, latentShape, noiseShape } = networks;
  return {
    size,
    latentShape,
    noiseShape,
    networks,
    get batch() {
      return networks.batch;
    },
    stepsToGenerate: (settings) => samplingPasses(model, settings),
    stepsToInvert: inversionPasses,
    generate: async (request) =>
      decodeLatent(networks, await sample(networks, request), request.settings.fps),
    async invert(pictures, settings, tick) {
      const latents = await mapSeries(pictures, async (media) =>
        encodeFrames(networks, framesToInvert(await media(), size), kernels, settings, tick),
      );
      if (size.num_frames === undefined) return invert(networks, latents.flat(), settings, tick);
      return mapSeries(latents, (frames) => invertFrames(networks, frames, settings, tick));
    },
  };
}
