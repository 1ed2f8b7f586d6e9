import { md5, sha1 } from '@noble/hashes/legacy.js';
import { sha256, sha512 } from '@noble/hashes/sha2.js';
import { InputError } from '../../core/errors.ts';
import { LIMITS } from '../../core/limits.ts';
import { logBestOf, logCosineTail } from '../../core/math/log-tails.ts';
import { chunks, range } from '../../core/math/numbers.ts';
import {
  cosine,
  dot,
  indexOfMax,
  type LatentShape,
  sizeOf,
  weightedSum,
} from '../../core/math/tensor.ts';
import { Random, randomFor, type SampleSeed } from '../../core/random/random.ts';
import { TorchRandom } from '../../core/random/torch.ts';
import { choice, fields, integer, number, seed, text } from '../../core/settings/schema.ts';
import { defineWatermark } from '../define.ts';
import { judge, pValueOf } from '../verdicts.ts';
import { Band, binsWhere, checkRadius } from './fourier/spectrum.ts';
import { tiledPanel } from './panels.ts';
import { torchSeed } from './seeds.ts';

const HASHES = { sha256, sha512, sha1, md5 };
const MOST_VALUES = 2 ** 28;
const SCORES = {
  correlation: 'correlation with the best noise',
  cosine_similarity: 'cosine similarity with the best noise',
  l2_distance: 'negated L2 distance from the nearest noise',
};
const UPRIGHT = "upright noises alone for the authors' search over rotations and windows";

/** Python's `repr` of the salt's bytes, which is what MarkDiffusion hashes. */
function bytesLiteral(salt: string): string {
  const mark = salt.includes("'") && !salt.includes('"') ? '"' : "'";
  const escapes: Partial<Record<string, string>> = {
    '\\': '\\\\',
    '\n': '\\n',
    '\r': '\\r',
    '\t': '\\t',
    [mark]: `\\${mark}`,
  };
  const shown = Array.from(new TextEncoder().encode(salt), (byte) => {
    const character = String.fromCharCode(byte);
    return (
      escapes[character] ??
      (byte >= 32 && byte < 127 ? character : `\\x${byte.toString(16).padStart(2, '0')}`)
    );
  });
  return `b${mark}${shown.join('')}${mark}`;
}

/** MarkDiffusion's inverse shift also moves the channels by half their number. Its pictures hold that. */
function rollChannels(
  latent: Float32Array,
  [channels, height, width]: LatentShape,
  direction: 1 | -1,
): Float32Array {
  const shift = direction * (channels >> 1) * height * width + latent.length;
  return latent.map((_, i) => latent[(i + shift) % latent.length]);
}

/** Rough copies of up to four noises, with a byte of each in every word. */
function interleave(noises: Float32Array[]): Int32Array {
  const bytes = new Int8Array(4 * noises[0].length);
  for (const [place, noise] of noises.entries())
    for (let i = 0; i < noise.length; i++) bytes[4 * i + place] = 20 * noise[i];
  return new Int32Array(bytes.buffer);
}

/** The dot product with each of four interleaved noises. Two loads serve all four. */
function fourProducts(latent: Float32Array, words: Int32Array): number[] {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  for (let i = 0; i < words.length; i++) {
    const value = latent[i];
    const word = words[i];
    a += value * ((word << 24) >> 24);
    b += value * ((word << 16) >> 24);
    c += value * ((word << 8) >> 24);
    d += value * (word >> 24);
  }
  return [a, b, c, d];
}

export const wind = defineWatermark({
  name: 'WIND',
  version: 2,
  title: 'WIND',
  summary:
    'Starts each picture from one of many secret noises, so the noise itself is the key. A faint ring in the spectrum names its group. The detector looks in that group first, then among all the noises, and tells which one it found.',
  citation: 'Arabi, Feuer, Witter, Hegde and Cohen, Hidden in the Noise, arXiv:2412.04653',
  parameters: fields({
    secret_salt: text(1000, 'The secret from which all noises derive.').default(
      'your-secret-salt-string',
    ),
    w_seed: seed('Seed of the group patterns.').default(99_999),
    num_noises: integer(
      1,
      16_384,
      'How many noises. A run with more samples repeats them.',
    ).default(1000),
    num_groups: integer(1, 256, 'How many groups.').default(10),
    hash_function: choice(
      Object.keys(HASHES) as (keyof typeof HASHES)[],
      'Turns index and salt into a seed.',
    ).default('sha256'),
    group_radius: integer(2, 128, 'Outer radius of the group pattern.').default(5),
    current_index: integer(0, 1e9, 'The noise of sample 0 at seed 0.').default(0),
    threshold: number(0, 1, 'With cosine_similarity: marked above this.').default(0.5),
    threshold_p_value: number(0, 1, 'Otherwise: marked below this p-value.').default(1e-6),
    detector_type: choice(
      ['correlation', 'cosine_similarity', 'l2_distance'],
      'What the score is: the best cosine in standard deviations, that cosine as it is, or minus the L2 distance from the nearest marked noise.',
    ).default('correlation'),
  }),
  secrets: ['secret_salt', 'w_seed'],
  key: {
    parameters: ['num_noises', 'num_groups', 'hash_function', 'group_radius'],
    canonical: ({ w_seed }) => ({ w_seed: torchSeed(w_seed) }),
    // The group patterns only speed up the search.
    isPublic: ({ secret_salt }, defaults) => secret_salt === defaults.secret_salt,
  },
  freshKey: (draw) => ({
    secret_salt: range(3)
      .map(() => draw().toString(36))
      .join(''),
    w_seed: draw(2 ** 32 - 4),
  }),
  scoring: {
    published: { detector_type: 'l2_distance' },
    kindOf: ({ detector_type }) => ({
      name: SCORES[detector_type],
      published: detector_type === 'l2_distance',
    }),
  },
  replacesNoise: true,
  create(settings, { shape }) {
    const { num_noises: count, num_groups: groups, group_radius: radius } = settings;
    const [channels, height, width] = shape;
    const length = sizeOf(shape);
    checkRadius('group_radius', radius, shape);
    if (count * length > MOST_VALUES)
      throw new InputError(
        `num_noises must be at most ${Math.floor(MOST_VALUES / length)} at this size. Lower it.`,
      );
    const inRing = (place: number): boolean => {
      const square =
        (Math.floor(place / width) - (height >> 1)) ** 2 + ((place % width) - (width >> 1)) ** 2;
      return square >= (radius - 2) ** 2 && square <= radius ** 2;
    };
    const band = new Band(shape, binsWhere(shape, range(channels), inRing));
    const random = new TorchRandom(settings.w_seed);
    const patterns = range(groups).map(() =>
      band.write(new Float32Array(length), band.read(random.normals(length))),
    );
    const noiseAt = (index: number): Float32Array => {
      const digest = HASHES[settings.hash_function](
        new TextEncoder().encode(`${index}${bytesLiteral(settings.secret_salt)}`),
      );
      return new Random(new DataView(digest.buffer, digest.byteOffset).getUint32(0)).normals(
        length,
      );
    };
    const markedAt = (index: number): Float32Array =>
      rollChannels(
        weightedSum([
          [1, noiseAt(index)],
          [1, patterns[index % groups]],
        ]),
        shape,
        1,
      );
    // The search needs only a rough copy of each noise, made when it is first looked at.
    const rough: Int32Array[] = [];
    const foursByGroup = range(groups).map((group) =>
      chunks(
        range(count).filter((index) => index % groups === group),
        4,
      ),
    );
    const search = (latent: Float32Array, fours: number[][]): number => {
      const products = fours.flatMap((four) => {
        rough[four[0]] ??= interleave(four.map(noiseAt));
        return fourProducts(latent, rough[four[0]]).slice(0, four.length);
      });
      return fours.flat()[indexOfMax(products)];
    };
    const distanceFrom = (latent: Float32Array, index: number): number => {
      const gaps = weightedSum([
        [1, latent],
        [-1, markedAt(index)],
      ]);
      return Math.sqrt(dot(gaps, gaps));
    };
    // A new seed moves on within the group, because MarkDiffusion finds group 0 alone.
    const indexOf = ({ seed: run, sample }: SampleSeed): number => {
      // Extra pictures are numbered a round multiple above their sample, which alone would give its
      // noise again. So repeats take the next noises, and an attacker's pictures take random ones.
      const series = Math.floor(sample / LIMITS.samples);
      const offset =
        series < LIMITS.repeats
          ? series
          : randomFor({ seed: run, sample }, 'pool').integer(0, count - 1);
      return (
        (settings.current_index + (run % count) * groups + (sample % LIMITS.samples) + offset) %
        count
      );
    };

    return {
      embed: (_noise, context) => markedAt(indexOf(context.seed)),
      detect(given) {
        const latent = rollChannels(given, shape, -1);
        const group = indexOfMax(
          patterns
            .slice(0, count)
            .map((pattern) => dot(latent, pattern) / Math.sqrt(dot(pattern, pattern))),
        );
        const fit = (
          identity: number,
          noise = noiseAt(identity),
        ): { identity: number; noise: Float32Array; score: number } => ({
          ...{ identity, noise },
          score: cosine(latent, noise) * Math.sqrt(length),
        });
        const first = fit(search(latent, foursByGroup[group]));
        const { identity, noise, score } =
          first.score > 8 ? first : fit(search(latent, foursByGroup.flat()));
        const chance = pValueOf(logBestOf(count, logCosineTail(score / Math.sqrt(length), length)));
        const cosine_similarity = cosine(
          weightedSum([
            [1, latent],
            [-1, patterns[identity % groups]],
          ]),
          noise,
        );
        const verdict = judge('p', chance.p_value, '<', settings.threshold_p_value);
        const found = { score, ...chance, ...verdict, cosine_similarity, identity };
        if (settings.detector_type === 'correlation') return found;
        if (settings.detector_type === 'cosine_similarity') {
          const byCosine = judge('cosine similarity', cosine_similarity, '>', settings.threshold);
          return { ...found, score: cosine_similarity, ...byCosine };
        }
        // The authors look through the group. The best noise of all stands for their second stage.
        const candidates = [identity, ...foursByGroup[group].flat()];
        const l2_distance = Math.min(...candidates.map((index) => distanceFrom(given, index)));
        return { ...found, score: -l2_distance, l2_distance, substitute: UPRIGHT };
      },
      show(latent, context) {
        const shown = latent ?? markedAt(indexOf(context.seed));
        const side = Math.min(20, height, width);
        const corner = range(side * side).map(
          (i) => shown[Math.floor(i / side) * width + (i % side)],
        );
        return [
          tiledPanel('A corner of the noise', corner, [1, side, side], 3),
          band.panel('Group ring', band.read(shown)),
        ];
      },
      identification: { choices: count, isRight: ({ identity }, at) => identity === indexOf(at) },
    };
  },
});
