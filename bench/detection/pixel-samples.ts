// The pictures and messages on which the p-values of the pixel watermarks are checked.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { applyChain, parseChain } from '../../src/attacks/chain.ts';
import { InputError } from '../../src/core/errors.ts';
import { range } from '../../src/core/math/numbers.ts';
import { crop, type RgbImage } from '../../src/core/media/image.ts';
import { arrayKernels } from '../../src/core/pixels/kernels.ts';
import { resize } from '../../src/core/pixels/resize.ts';
import { Random } from '../../src/core/random/random.ts';
import { nodeCodecs } from '../../src/platform/node/codecs.ts';

export interface Sample {
  /** The file's place in the folder, by name. */
  photograph: number;
  /** Counts through all samples. */
  index: number;
  image: RgbImage;
}

export type Size = readonly [width: number, height: number];

/** At a width of 256 or 512, each bit of a message of 8, 16 or 32 is a set of whole columns. */
export const SIZES: readonly Size[] = [
  [256, 256],
  [512, 512],
  [384, 256],
  [480, 270],
  [333, 301],
];

/** A random part of the photograph, at anything from its own scale to the smallest that fills the size. */
function randomCrop(photograph: RgbImage, [width, height]: Size, random: Random): RgbImage {
  const most = Math.min(photograph.width / width, photograph.height / height);
  const scale = Math.min(most, most ** Math.max(0, 1.5 * random.uniform() - 0.5));
  const box = { width: Math.floor(width * scale), height: Math.floor(height * scale) };
  const x = random.integer(0, photograph.width - box.width);
  const y = random.integer(0, photograph.height - box.height);
  return resize(crop(photograph, { x, y, ...box }), { width, height }, 'bicubic', arrayKernels);
}

/** Of every 23 samples, one is a single colour and two have their contrast tripled, so that they clip. */
function varied(image: RgbImage, index: number): RgbImage {
  const { data } = image;
  if (index % 23 === 3) return { ...image, data: data.map((_, i) => data[i % 3]) };
  if (index % 23 !== 7 && index % 23 !== 16) return image;
  return { ...image, data: data.map((value) => Math.min(255, Math.max(0, 3 * value - 192))) };
}

/** At least `count` seeded crops, equally many from each picture in the folder. */
export async function* samplesOf(
  folder: string,
  count: number,
  sizes = SIZES,
): AsyncGenerator<Sample> {
  const names = readdirSync(folder).filter((name) => /\.(jpe?g|png|webp)$/i.test(name));
  if (names.length === 0) {
    throw new InputError(`${folder} has no JPEG, PNG or WebP file. Name a folder of photographs.`);
  }
  const each = Math.ceil(count / names.length);
  for (const [photograph, name] of names.sort().entries()) {
    const whole = await nodeCodecs.decode(readFileSync(join(folder, name)));
    for (let index = photograph * each; index < (photograph + 1) * each; index++) {
      const image = randomCrop(whole, sizes[index % sizes.length], new Random([1, index]));
      yield { photograph, index, image: varied(image, index) };
    }
  }
}

export function attacked(image: RgbImage, step: object): Promise<RgbImage> {
  return applyChain(image, parseChain([step]), { seed: 0, sample: 0 }, { kernels: arrayKernels });
}

/** The qualities include 20, at which JPEG's step for colour is close to that of the DWT methods. */
export function compressed({ image, index }: Sample): Promise<RgbImage> {
  return attacked(image, { name: 'JPEGCompression', quality: [10, 20, 25, 50, 75, 90][index % 6] });
}

export function blurred({ image, index }: Sample): Promise<RgbImage> {
  return attacked(image, { name: 'GaussianBlurring', radius: [1, 2, 4][index % 3] });
}

export function randomBits(length: number, seed: number): string {
  const random = new Random([2, length, seed]);
  const bits = range(length).map(() => random.integer(0, 1));
  return bits.join('');
}

/** Messages of one length by name: lopsided ones, regular ones and random ones. */
export function messagesOf(length: number): Record<string, string> {
  const where = (isSet: (bit: number) => boolean): string =>
    range(length).reduce((bits, bit) => bits + (isSet(bit) ? '1' : '0'), '');
  return {
    zeros: where(() => false),
    ones: where(() => true),
    'one 1': where((bit) => bit === 5),
    'one 0': where((bit) => bit !== 0),
    'two 1s': where((bit) => bit === 2 || bit === length - 2),
    halves: where((bit) => bit >= length / 2),
    'first quarter': where((bit) => bit < length / 4),
    alternating: where((bit) => bit % 2 === 1),
    pairs: where((bit) => bit % 4 < 2),
    'random A': randomBits(length, 1_000_001),
    'random B': randomBits(length, 1_000_002),
  };
}
