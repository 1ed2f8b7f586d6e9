import type { z } from 'zod';
import { adaptiveNoiseInjection } from '../attacks/adaptive-noise-injection.ts';
import { brightness } from '../attacks/brightness.ts';
import { applyChain, type AttackStep, parseChain } from '../attacks/chain.ts';
import { contrast, hue, saturation } from '../attacks/colour.ts';
import { cropAndScale } from '../attacks/crop-and-scale.ts';
import { medianFilter, sharpen } from '../attacks/filters.ts';
import { gaussianBlurring } from '../attacks/gaussian-blurring.ts';
import { gaussianNoise } from '../attacks/gaussian-noise.ts';
import { erasing, flip, randomResizedCrop, resizing, translation } from '../attacks/geometry.ts';
import { jpegCompression } from '../attacks/jpeg-compression.ts';
import { averageForgery, averageRemoval, repromptForgery } from '../attacks/keyless.ts';
import { mask } from '../attacks/mask.ts';
import { overlay } from '../attacks/overlay.ts';
import { perspective } from '../attacks/perspective.ts';
import {
  autoencoderRoundTrip,
  diffusionPurification,
  neuralCodecCompression,
  rinsing,
} from '../attacks/regeneration.ts';
import { rotation } from '../attacks/rotation.ts';
import { mpeg4Compression, videoCodecAttack } from '../attacks/video/compression.ts';
import {
  frameAverage,
  frameDrop,
  frameInterpolation,
  frameRateAdapter,
  frameSwap,
} from '../attacks/video/frames.ts';
import { webpCompression } from '../attacks/webp-compression.ts';
import type { Media } from '../core/media.ts';
import type { ConfigurableMethod, Settings } from '../core/method.ts';
import { arrayKernels } from '../core/pixels/kernels.ts';
import type { Platform } from '../core/platform.ts';

/** An attack with its settings. */
export class Editor {
  readonly step: AttackStep;

  constructor(name: string, settings: Settings = {}) {
    [this.step] = parseChain([{ ...settings, name }], name);
  }

  /** Codecs need a `platform`. An attack that runs a model works in a pipeline alone. */
  edit<M extends Media>(
    media: M,
    { seed = 0, platform }: { seed?: number; platform?: Platform } = {},
  ): Promise<M> {
    return applyChain(
      media,
      [this.step],
      { seed, sample: 0 },
      platform ?? { kernels: arrayKernels },
    );
  }
}

/** The editor class of a registered attack. */
export function editorClass<S extends z.ZodObject>({
  name,
}: ConfigurableMethod<S>): new (settings?: z.input<S>) => Editor {
  return class extends Editor {
    constructor(settings?: z.input<S>) {
      super(name, settings);
    }
  };
}

export const JPEGCompression = editorClass(jpegCompression);
export const GaussianBlurring = editorClass(gaussianBlurring);
export const GaussianNoise = editorClass(gaussianNoise);
export const Rotation = editorClass(rotation);
export const CrSc = editorClass(cropAndScale);
export const Brightness = editorClass(brightness);
export const Mask = editorClass(mask);
export const Overlay = editorClass(overlay);
export const AdaptiveNoiseInjection = editorClass(adaptiveNoiseInjection);
export const Flip = editorClass(flip);
export const Translation = editorClass(translation);
export const Perspective = editorClass(perspective);
export const Resize = editorClass(resizing);
export const RandomResizedCrop = editorClass(randomResizedCrop);
export const Erasing = editorClass(erasing);
export const Contrast = editorClass(contrast);
export const Saturation = editorClass(saturation);
export const Hue = editorClass(hue);
export const MedianFilter = editorClass(medianFilter);
export const Sharpen = editorClass(sharpen);
export const WebPCompression = editorClass(webpCompression);
export const DiffusionPurification = editorClass(diffusionPurification);
export const Rinsing = editorClass(rinsing);
export const AutoencoderRoundTrip = editorClass(autoencoderRoundTrip);
export const NeuralCodecCompression = editorClass(neuralCodecCompression);
export const AverageRemoval = editorClass(averageRemoval);
export const AverageForgery = editorClass(averageForgery);
export const RepromptForgery = editorClass(repromptForgery);
export const MPEG4Compression = editorClass(mpeg4Compression);
export const VideoCodecAttack = editorClass(videoCodecAttack);
export const FrameAverage = editorClass(frameAverage);
export const FrameSwap = editorClass(frameSwap);
export const FrameDrop = editorClass(frameDrop);
export const FrameRateAdapter = editorClass(frameRateAdapter);
export const FrameInterpolationAttack = editorClass(frameInterpolation);
