import type { z } from 'zod';
import { InputError } from '../../../core/errors.ts';
import { logBestOf, logBinomialTail } from '../../../core/math/log-tails.ts';
import { mean } from '../../../core/math/numbers.ts';
import { logNormalTail } from '../../../core/math/statistics.ts';
import {
  cosine,
  dot,
  indexOfMax,
  sizeOf,
  splitFrames,
  stackFrames,
  weightedSum,
} from '../../../core/math/tensor.ts';
import { TorchRandom } from '../../../core/random/torch.ts';
import { choice, fields, integer, list, number, seed } from '../../../core/settings/schema.ts';
import { nearestDivisor } from '../../adapt-defaults.ts';
import { defineWatermark } from '../../define.ts';
import { bitAccuracyJudge } from '../../message-length.ts';
import { pValueOf } from '../../verdicts.ts';
import { torchSeed } from '../seeds.ts';
import { chachaBits, messageShape, Shading } from '../shading.ts';
import { changedPlaces } from './localise.ts';

const USUAL_FRAME_COPIES = 8;

const copies = (description: string): z.ZodNumber =>
  integer(1, 256, `Copies of the message ${description}.`);
const shares = list(number(0, 1, 'A share.'), 1, 5);

const SCORES = {
  correlation: 'strongest evidence over the frames',
  bit_acc: 'bit accuracy of the realigned frames',
  raw_bit_acc: 'bit accuracy',
};

interface Match {
  /** The key's frame that fits best. */
  position: number;
  score: number;
  /** Share of the signs that agree with it. */
  agreement: number;
}

export const videoShield = defineWatermark({
  name: 'VideoShield',
  title: 'VideoShield',
  summary:
    "Gaussian Shading over all of a clip's noise. The detector matches each frame with the key's frames, which restores their order and exposes foreign ones. Where the signs stop agreeing within a frame, it was edited.",
  citation: 'Hu et al., VideoShield, arXiv:2501.14195',
  media: 'video',
  parameters: fields({
    k_f: copies('over frames').default(USUAL_FRAME_COPIES),
    k_c: copies('across channels').default(1),
    k_h: copies('down a frame').default(4),
    k_w: copies('across a frame').default(4),
    wm_key: seed('Seed of the message. Only its low 32 bits count.').default(42),
    chacha_key_seed: seed('Seed of the cipher key.').default(123_456),
    chacha_nonce_seed: seed('Seed of the nonce.').default(789_012),
    threshold: number(0, 1, 'Marked above this bit accuracy.').default(0.6),
    t_temp: number(0.5, 1, 'A frame is foreign if fewer of its signs agree.').default(0.55),
    hstr_levels: integer(1, 5, 'Sizes of cube for localisation.').default(3),
    t_wm: shares
      .describe('For each size, a cube is changed below this agreement.')
      .default([0.3, 0.35, 0.4]),
    t_orig: shares.describe('And intact above this.').default([0.7, 0.65, 0.6]),
    detector_type: choice(
      ['correlation', 'bit_acc', 'raw_bit_acc'],
      'What the score is: the strongest rule over the frames, or the share of bits recovered after the frames are realigned, or in the order that they have.',
    ).default('correlation'),
  }),
  secrets: ['wm_key', 'chacha_key_seed', 'chacha_nonce_seed'],
  key: {
    parameters: ['k_f', 'k_c', 'k_h', 'k_w'],
    canonical: ({ wm_key }) => ({ wm_key: torchSeed(wm_key) }),
  },
  freshKey: (draw) => ({
    wm_key: draw(2 ** 32),
    chacha_key_seed: draw(),
    chacha_nonce_seed: draw(),
  }),
  scoring: {
    published: { detector_type: 'raw_bit_acc' },
    kindOf: ({ detector_type }) => ({
      name: SCORES[detector_type],
      published: detector_type === 'raw_bit_acc',
    }),
  },
  replacesNoise: true,
  defaultsFor: (_shape, frames = 1) => ({ k_f: nearestDivisor(frames, USUAL_FRAME_COPIES) }),
  create(settings, { shape, frames = 1 }) {
    const [channels, height, width] = shape;
    const { hstr_levels: depth, t_wm, t_orig } = settings;
    if (depth > Math.min(t_wm.length, t_orig.length))
      throw new InputError(
        `t_wm and t_orig need ${depth} values each, one for each level. Add some.`,
      );
    const whole = [channels, frames, height, width];
    const block = messageShape(
      whole,
      (['k_c', 'k_f', 'k_h', 'k_w'] as const).map((name) => [name, settings[name]]),
    );
    const message = new TorchRandom(settings.wm_key).bits(sizeOf(block));
    const shading = new Shading(
      whole,
      block,
      message,
      chachaBits(settings.chacha_key_seed, settings.chacha_nonce_seed, sizeOf(whole)),
    );
    const keys = splitFrames(Float32Array.from(shading.signs), shape);
    const judgeAccuracy = bitAccuracyJudge(message.length, settings.threshold);

    function match(frame: Float32Array): Match {
      const scores = keys.map((key) => cosine(frame, key) * Math.sqrt(key.length));
      const position = indexOfMax(scores);
      return {
        position,
        score: scores[position],
        agreement: (1 + dot(frame.map(Math.sign), keys[position]) / frame.length) / 2,
      };
    }
    const placeOf = ({ position, agreement }: Match): number =>
      agreement >= settings.t_temp ? position : -1;

    /** A latent of the key's length, with each frame added at its position. */
    function arrange(seen: Float32Array[], positions: number[]): Float32Array {
      const empty = new Float32Array(sizeOf(shape));
      const placed = keys.map((_, place) =>
        weightedSum(
          [empty, ...seen.filter((_frame, i) => positions[i] === place)].map((frame) => [1, frame]),
        ),
      );
      return stackFrames(placed, channels);
    }

    function realign(latent: Float32Array): {
      matches: Match[];
      inOrder: Float32Array;
      restored: Float32Array;
    } {
      const seen = splitFrames(latent, shape);
      const matches = seen.map(match);
      const inOrder = arrange(
        seen,
        seen.map((_, i) => Math.round((i * (frames - 1)) / (seen.length - 1 || 1))),
      );
      const positions = matches.map(placeOf);
      return {
        matches,
        inOrder,
        restored: positions.some((place) => place >= 0) ? arrange(seen, positions) : inOrder,
      };
    }

    return {
      embed: (noise) => shading.embed(noise),
      detect(latent) {
        const { matches, inOrder, restored } = realign(latent);
        const frame_scores = matches.map(({ score }) => score);
        // Each bound holds however alike the frames are. The second costs a factor of e for that.
        const rules = [
          ['frames in order', logNormalTail(shading.correlation(inOrder))],
          [
            'mean of the realigned frames',
            1 + Math.log(frames) + logNormalTail(mean(frame_scores)),
          ],
          [
            'best frame',
            Math.log(frames * matches.length) + logNormalTail(Math.max(...frame_scores)),
          ],
        ] as const;
        const [frame_rule, logChance] = rules[indexOfMax(rules.map(([, value]) => -value))];
        const bit_acc = shading.matchingBits(restored) / message.length;
        const found = {
          score:
            settings.detector_type === 'bit_acc' ? bit_acc : Math.sqrt(Math.max(0, -2 * logChance)),
          ...pValueOf(logBestOf(rules.length, logChance)),
          ...judgeAccuracy(bit_acc),
          ...{ bit_acc, frame_rule, frame_scores, frame_positions: matches.map(placeOf) },
          message: shading.hexOf(restored),
        };
        if (settings.detector_type !== 'raw_bit_acc') return found;
        const right = shading.matchingBits(inOrder);
        const raw_bit_acc = right / message.length;
        return {
          ...found,
          score: raw_bit_acc,
          ...pValueOf(logBinomialTail(right, message.length, 0.5)),
          ...judgeAccuracy(raw_bit_acc),
          raw_bit_acc,
          frame_rule: 'frames in order',
        };
      },
      locate(latent) {
        const seen = splitFrames(latent, shape);
        const positions = seen.map((frame) => placeOf(match(frame)));
        const area = height * width;
        const agreements = seen.map((frame, index) => {
          if (positions[index] < 0) return undefined;
          const data = new Float64Array(area);
          for (let i = 0; i < frame.length; i++)
            data[i % area] += Number(frame[i] * keys[positions[index]][i] > 0) / channels;
          return { width, height, data };
        });
        const masks = changedPlaces(agreements, { low: t_wm.slice(0, depth), high: t_orig });
        return {
          positions,
          width,
          height,
          masks: masks.map((mask) => mask ?? new Uint8Array(area).fill(1)),
        };
      },
      show: (latent) => [shading.panel(latent && realign(latent).restored)],
    };
  },
});
