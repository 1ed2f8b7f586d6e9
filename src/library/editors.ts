import type { z } from 'zod';
import { applyChain, type AttackStep, parseChain } from '../attacks/chain.ts';
import { brightness } from '../attacks/colour/brightness.ts';
import { contrast, hue, saturation } from '../attacks/colour/colour.ts';
import { combinedDistortion } from '../attacks/combined-distortion.ts';
import { jpegCompression } from '../attacks/compression/jpeg-compression.ts';
import { webpCompression } from '../attacks/compression/webp-compression.ts';
import { medianFilter, sharpen } from '../attacks/filters/filters.ts';
import { gaussianBlurring } from '../attacks/filters/gaussian-blurring.ts';
import { averageForgery, averageRemoval, repromptForgery } from '../attacks/generative/keyless.ts';
import { autoencoderRoundTrip } from '../attacks/generative/autoencoder.ts';
import {
  diffusionPurification,
  neuralCodecCompression,
  rinsing,
} from '../attacks/generative/regeneration.ts';
import { cropAndScale } from '../attacks/geometry/crop-and-scale.ts';
import {
  erasing,
  flip,
  randomResizedCrop,
  resizing,
  translation,
} from '../attacks/geometry/geometry.ts';
import { perspective } from '../attacks/geometry/perspective.ts';
import { rotation } from '../attacks/geometry/rotation.ts';
import { embeddingAttack } from '../attacks/gradient/embedding.ts';
import { imprintForgery, imprintRemoval } from '../attacks/gradient/imprint.ts';
import { latentForgery, latentRemoval } from '../attacks/gradient/latent.ts';
import { rivaGanWhiteBox } from '../attacks/gradient/rivagan.ts';
import { adaptiveNoiseInjection } from '../attacks/noise/adaptive-noise-injection.ts';
import { gaussianNoise } from '../attacks/noise/gaussian-noise.ts';
import { mask } from '../attacks/occlusion/mask.ts';
import { overlay } from '../attacks/occlusion/overlay.ts';
import { attacks } from '../attacks/registry.ts';
import { mpeg4Compression, videoCodecAttack } from '../attacks/video/compression.ts';
import {
  frameAverage,
  frameDrop,
  frameInterpolation,
  frameRateAdapter,
  frameSwap,
} from '../attacks/video/frames.ts';
import { InputError } from '../core/errors.ts';
import type { Platform } from '../core/host/platform.ts';
import type { Media } from '../core/media/media.ts';
import { arrayKernels } from '../core/pixels/kernels.ts';
import type { ConfigurableMethod, Settings } from '../core/settings/method.ts';
import { seed as seedSchema, validate } from '../core/settings/schema.ts';
import {
  type Arguments,
  checkMedia,
  isObject,
  readArguments,
  type Signature,
} from './arguments.ts';
import { DiffusionConfig } from './config.ts';
import { randomSeed } from './seeds.ts';

export interface EditOptions {
  /** Without one, a random attack differs from call to call. */
  seed?: number;
  /** Codecs need one. */
  platform?: Platform;
  /** Has no effect. No editor that works outside a pipeline reads the prompt. */
  prompt?: string;
}

/** Lets an editor be made from the `step` of another, which holds the attack's name too. */
function withoutName(name: string, given: unknown[]): unknown[] {
  return given.map((value) =>
    isObject(value) && 'name' in value && value.name === name
      ? Object.fromEntries(Object.entries(value).filter(([key]) => key !== 'name'))
      : value,
  );
}

/** An attack with its settings. */
export class Editor {
  readonly step: AttackStep;
  /** If this is set, a pipeline checks that it is the watermark's. */
  readonly diffusion_config?: DiffusionConfig;

  constructor(name: string, ...rest: [settings?: Settings]) {
    const named = Object.keys(attacks.get(name).parameters.shape);
    [this.step] = parseChain(
      [{ ...readArguments(name, withoutName(name, rest), { named }), name }],
      name,
    );
  }

  /** An attack that runs a model works only in a pipeline. */
  async edit<M extends Media>(media: M, ...rest: Arguments<[string], EditOptions>): Promise<M> {
    const { seed = randomSeed(), platform }: EditOptions = readArguments('edit', rest, {
      positions: ['prompt'],
      named: ['seed', 'platform'],
    });
    checkMedia('edit', media);
    return applyChain(
      media,
      [this.step],
      { seed: validate(seedSchema('Decides every draw.'), seed, 'seed'), sample: 0 },
      platform ?? { kernels: arrayKernels },
    );
  }

  edit_image<M extends Media>(media: M, ...rest: Arguments<[string], EditOptions>): Promise<M> {
    return this.edit(media, ...rest);
  }
}

/** What MarkDiffusion's editors take beside the settings of their attacks. */
interface Extras {
  diffusion_config: DiffusionConfig;
  device: string;
}

type ValuesOf<T, P extends readonly string[]> = {
  -readonly [I in keyof P]: P[I] extends keyof T ? T[P[I]] : null;
};

type EditorArguments<T, P extends readonly string[]> = Arguments<
  [...ValuesOf<T & Extras, P>],
  T | (object & Partial<Pick<Extras, P[number] & keyof Extras>> & Partial<T>)
>;

/** The editor class of a registered attack. `positions` names its positional arguments. */
export function editorClass<S extends z.ZodObject, const P extends readonly string[] = []>(
  { name, parameters }: ConfigurableMethod<S>,
  positions?: P,
  refused?: Signature['refused'],
): new (...given: EditorArguments<z.input<S>, P>) => Editor {
  const signature: Signature = {
    positions,
    named: Object.keys(parameters.shape),
    refused,
    isArgument: (value) => value instanceof DiffusionConfig,
  };
  return class extends Editor {
    override readonly diffusion_config?: DiffusionConfig;

    constructor(...given: unknown[]) {
      const options = readArguments(name, withoutName(name, given), signature);
      const settings = Object.entries(options).filter(([key]) => key in parameters.shape);
      super(name, Object.fromEntries(settings));
      const config = options.diffusion_config;
      if (config !== undefined && !(config instanceof DiffusionConfig))
        throw new InputError(
          `${name} takes a DiffusionConfig first. Give one, or give the settings by name in braces.`,
        );
      this.diffusion_config = config;
    }
  };
}

const CHOSEN_AT_EXPORT = 'Export the codec that you want, and give its path as networks.codec.';

export const JPEGCompression = editorClass(jpegCompression, ['quality']);
export const GaussianBlurring = editorClass(gaussianBlurring, ['radius']);
export const GaussianNoise = editorClass(gaussianNoise, ['sigma']);
export const Rotation = editorClass(rotation, ['angle', 'expand']);
export const CrSc = editorClass(cropAndScale, ['crop_ratio', 'position']);
export const Brightness = editorClass(brightness, ['factor']);
export const Mask = editorClass(mask, ['mask_ratio', 'num_masks']);
export const Overlay = editorClass(overlay, ['num_strokes', 'stroke_width', 'stroke_type']);
export const AdaptiveNoiseInjection = editorClass(adaptiveNoiseInjection, [
  'intensity',
  'auto_select',
]);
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
export const CombinedDistortion = editorClass(combinedDistortion);
export const DiffusionPurification = editorClass(
  diffusionPurification,
  ['diffusion_config', 'purification_strength', 'prompt', 'purifier_pipe'],
  { purifier_pipe: 'Name the other model with {model}.' },
);
export const Rinsing = editorClass(rinsing);
export const AutoencoderRoundTrip = editorClass(autoencoderRoundTrip);
export const NeuralCodecCompression = editorClass(
  neuralCodecCompression,
  ['quality', 'model_name', 'device'],
  { quality: CHOSEN_AT_EXPORT, model_name: CHOSEN_AT_EXPORT },
);
export const AverageRemoval = editorClass(averageRemoval);
export const AverageForgery = editorClass(averageForgery);
export const RepromptForgery = editorClass(repromptForgery);
export const EmbeddingAttack = editorClass(embeddingAttack);
export const LatentRemoval = editorClass(latentRemoval);
export const LatentForgery = editorClass(latentForgery);
export const ImprintRemoval = editorClass(imprintRemoval);
export const ImprintForgery = editorClass(imprintForgery);
export const RivaGANWhiteBox = editorClass(rivaGanWhiteBox);
export const MPEG4Compression = editorClass(mpeg4Compression, ['fps']);
export const VideoCodecAttack = editorClass(videoCodecAttack, ['codec', 'bitrate', 'fps']);
export const FrameAverage = editorClass(frameAverage, ['n_frames']);
export const FrameSwap = editorClass(frameSwap, ['p']);
export const FrameDrop = editorClass(frameDrop);
export const FrameRateAdapter = editorClass(frameRateAdapter, ['source_fps', 'target_fps']);
export const FrameInterpolationAttack = editorClass(frameInterpolation, ['interpolated_frames']);
