import { Registry } from '../core/method.ts';
import { adaptiveNoiseInjection } from './adaptive-noise-injection.ts';
import type { AttackMethod } from './attack.ts';
import { brightness } from './brightness.ts';
import { cropAndScale } from './crop-and-scale.ts';
import { gaussianBlurring } from './gaussian-blurring.ts';
import { gaussianNoise } from './gaussian-noise.ts';
import { jpegCompression } from './jpeg-compression.ts';
import { mask } from './mask.ts';
import { overlay } from './overlay.ts';
import { rotation } from './rotation.ts';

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
]);
