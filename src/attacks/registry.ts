import { Registry } from '../core/settings/method.ts';
import { adaptiveNoiseInjection } from './adaptive-noise-injection.ts';
import type { AttackMethod } from './attack.ts';
import { brightness } from './brightness.ts';
import { contrast, hue, saturation } from './colour.ts';
import { cropAndScale } from './crop-and-scale.ts';
import { medianFilter, sharpen } from './filters.ts';
import { gaussianBlurring } from './gaussian-blurring.ts';
import { gaussianNoise } from './gaussian-noise.ts';
import { erasing, flip, randomResizedCrop, resizing, translation } from './geometry.ts';
import { jpegCompression } from './jpeg-compression.ts';
import { averageForgery, averageRemoval, repromptForgery } from './keyless.ts';
import { mask } from './mask.ts';
import { overlay } from './overlay.ts';
import { perspective } from './perspective.ts';
import {
  autoencoderRoundTrip,
  diffusionPurification,
  neuralCodecCompression,
  rinsing,
} from './regeneration.ts';
import { rotation } from './rotation.ts';
import { mpeg4Compression, videoCodecAttack } from './video/compression.ts';
import {
  frameAverage,
  frameDrop,
  frameInterpolation,
  frameRateAdapter,
  frameSwap,
} from './video/frames.ts';
import { webpCompression } from './webp-compression.ts';

export const attacks = new Registry<AttackMethod>('attack', [
  jpegCompression,
  gaussianBlurring,
  gaussianNoise,
  rotation,
  cropAndScale,
  brightness,
  mask,
  overlay,
  adaptiveNoiseInjection,
  flip,
  translation,
  perspective,
  resizing,
  randomResizedCrop,
  erasing,
  contrast,
  saturation,
  hue,
  medianFilter,
  sharpen,
  webpCompression,
  diffusionPurification,
  rinsing,
  autoencoderRoundTrip,
  neuralCodecCompression,
  averageRemoval,
  averageForgery,
  repromptForgery,
  mpeg4Compression,
  videoCodecAttack,
  frameAverage,
  frameSwap,
  frameDrop,
  frameRateAdapter,
  frameInterpolation,
]);
