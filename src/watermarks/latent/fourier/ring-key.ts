import { type Complex, complexZeros } from '../../../core/math/fft.ts';
import { range } from '../../../core/math/numbers.ts';
import { type LatentShape, sizeOf } from '../../../core/math/tensor.ts';
import { TorchRandom } from '../../../core/random/torch.ts';
import type { Settings } from '../../../core/settings/method.ts';
import { constantSpectrum, type KeyTensors, tensorsNamed } from '../../keys/key-tensors.ts';
import { torchSeed } from '../seeds.ts';
import { spectraOf } from './spectrum.ts';

export const PATTERNS = [
  'ring',
  'rand',
  'zeros',
  'const',
  'seed_ring',
  'seed_rand',
  'seed_zeros',
] as const;

export interface RingKeySettings {
  w_seed: number;
  w_pattern: (typeof PATTERNS)[number];
  w_pattern_const: number;
  w_radius: number;
  tensors?: KeyTensors;
}

/** The parameters besides the seed that decide what is written, and where. */
export const RING_PARAMETERS = ['w_channel', 'w_pattern', 'w_radius', 'w_pattern_const'];

/** What has no effect on a ring key becomes undefined, and the three ways to write zeros become one. */
export function canonicalRings(settings: RingKeySettings): Settings {
  const { w_seed, w_pattern, w_pattern_const } = settings;
  const tensors = tensorsNamed(settings.tensors, 'gt_patch');
  const unused = { w_seed: undefined, w_pattern_const: undefined, tensors };
  if (tensors) return { ...unused, w_pattern: undefined };
  if (w_pattern === 'const' && w_pattern_const !== 0) return { ...unused, w_pattern_const };
  if (w_pattern === 'const' || w_pattern.endsWith('zeros'))
    return { ...unused, w_pattern: 'zeros' };
  return { ...unused, w_seed: torchSeed(w_seed) };
}

/** Why a ring key has no secret, if it has none. */
export function keylessRings({ w_pattern, tensors }: RingKeySettings): string | undefined {
  if (tensors?.gt_patch) return constantSpectrum(tensors, 'gt_patch');
  if (w_pattern === 'ring' || w_pattern === 'rand') return undefined;
  const reason = ['seed_ring', 'seed_rand'].includes(w_pattern)
    ? 'is so faint that every seed detects the mark of every other'
    : 'is the same for every seed';
  return `the pattern ${w_pattern} ${reason}. Set w_pattern to ring or rand.`;
}

/** Each bin's ring, from 1. Tree-Ring's centre is one row above zero frequency. */
export function ringNumbers([, height, width]: LatentShape): number[] {
  return range(height * width).map((place) => {
    const square =
      (height - 1 - Math.floor(place / width) - (height >> 1)) ** 2 +
      ((place % width) - (width >> 1)) ** 2;
    return Math.max(1, Math.ceil(Math.sqrt(square)));
  });
}

/** Tree-Ring's key, drawn as MarkDiffusion draws it on a CPU. */
export function ringKey(settings: RingKeySettings, shape: LatentShape): Complex {
  const { w_pattern: pattern } = settings;
  const key = complexZeros(sizeOf(shape));
  if (pattern === 'const') key.re.fill(settings.w_pattern_const);
  if (pattern === 'const' || pattern.endsWith('zeros')) return key;

  const noise = new TorchRandom(settings.w_seed).normals(sizeOf(shape));
  const drawn = pattern.startsWith('seed_')
    ? { re: Float64Array.from(noise), im: key.im.slice() }
    : spectraOf(noise, shape);
  if (pattern.endsWith('rand')) return drawn;

  // Ring i takes the value in column i of its channel's first row.
  const rings = ringNumbers(shape);
  for (let bin = 0; bin < noise.length; bin++) {
    const place = bin % rings.length;
    const source = rings[place] <= settings.w_radius ? bin - place + rings[place] : bin;
    key.re[bin] = drawn.re[source];
    key.im[bin] = drawn.im[source];
  }
  return key;
}
