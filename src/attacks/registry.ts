import { Registry } from '../core/settings/method.ts';
import type { AttackMethod } from './attack.ts';
import { brightness } from './colour/brightness.ts';
import { contrast, hue, saturation } from './colour/colour.ts';
import { randomBrightness } from './colour/random-brightness.ts';
import { combinedDistortion } from './combined-distortion.ts';
import { jpegCompression } from './compression/jpeg-compression.ts';
import { webpCompression } from './compression/webp-compression.ts';
import { medianFilter, sharpen } from './filters/filters.ts';
import { gaussianBlurring } from './filters/gaussian-blurring.ts';
import { autoencoderRoundTrip } from './generative/autoencoder.ts';
import { averageForgery, averageRemoval, repromptForgery } from './generative/keyless.ts';
import { localRegeneration, localRoundTrip } from './generative/local-edit.ts';
import {
  diffusionPurification,
  neuralCodecCompression,
  rinsing,
} from './generative/regeneration.ts';
import { cropAndScale } from './geometry/crop-and-scale.ts';
import { erasing, flip, randomResizedCrop, resizing, translation } from './geometry/geometry.ts';
import { perspective } from './geometry/perspective.ts';
import { rotation } from './geometry/rotation.ts';
import { embeddingAttack } from './gradient/embedding.ts';
import { imprintForgery, imprintRemoval } from './gradient/imprint.ts';
import { latentForgery, latentRemoval } from './gradient/latent.ts';
import { rivaGanWhiteBox } from './gradient/rivagan.ts';
import { surrogateAttack } from './gradient/surrogate.ts';
import { adaptiveNoiseInjection } from './noise/adaptive-noise-injection.ts';
import { gaussianNoise } from './noise/gaussian-noise.ts';
import { saltAndPepperNoise, wrappingNoise } from './noise/paper-noise.ts';
import { cropInPlace } from './occlusion/crop-in-place.ts';
import { mask } from './occlusion/mask.ts';
import { overlay } from './occlusion/overlay.ts';
import { mpeg4Compression, videoCodecAttack } from './video/compression.ts';
import {
  frameAverage,
  frameDrop,
  frameInterpolation,
  frameRateAdapter,
  frameSwap,
} from './video/frames.ts';
import { colourQuantisation } from './wild/colour-quantisation.ts';
import { collage, pastedRegion } from './wild/compositing.ts';
import { gamma } from './wild/gamma.ts';
import { printAndScan } from './wild/print-and-scan.ts';
import { repeatedJpeg } from './wild/repeated-jpeg.ts';
import { screenPhoto } from './wild/screen-photo.ts';
import { screenshot } from './wild/screenshot.ts';
import { textAndStickers } from './wild/text-and-stickers.ts';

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
  randomBrightness,
  wrappingNoise,
  saltAndPepperNoise,
  cropInPlace,
  combinedDistortion,
  screenshot,
  screenPhoto,
  printAndScan,
  textAndStickers,
  collage,
  pastedRegion,
  repeatedJpeg,
  gamma,
  colourQuantisation,
  diffusionPurification,
  rinsing,
  autoencoderRoundTrip,
  localRegeneration,
  localRoundTrip,
  neuralCodecCompression,
  averageRemoval,
  averageForgery,
  repromptForgery,
  embeddingAttack,
  surrogateAttack,
  latentRemoval,
  latentForgery,
  imprintRemoval,
  imprintForgery,
  rivaGanWhiteBox,
  mpeg4Compression,
  videoCodecAttack,
  frameAverage,
  frameSwap,
  frameDrop,
  frameRateAdapter,
  frameInterpolation,
]);
