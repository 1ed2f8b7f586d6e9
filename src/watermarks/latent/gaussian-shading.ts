import { InputError } from '../../core/errors.ts';
import { logBinomialTail } from '../../core/math/log-tails.ts';
import { logNormalTail } from '../../core/math/statistics.ts';
import { sizeOf } from '../../core/math/tensor.ts';
import { TorchRandom } from '../../core/random/torch.ts';
import { choice, fields, flag, integer, number, seed } from '../../core/settings/schema.ts';
import { defineWatermark } from '../define.ts';
import { importedBits, keyTensors, tensorsNamed } from '../keys/key-tensors.ts';
import { bitAccuracyJudge } from '../message-length.ts';
import { pValueOf } from '../verdicts.ts';
import { torchSeed } from './seeds.ts';
import { chachaBits, messageShape, Shading } from './shading.ts';

export const gaussianShading = defineWatermark({
  name: 'GS',
  title: 'Gaussian Shading',
  summary:
    'Repeats a message over the start noise, encrypts it, and lets each bit choose the sign of one value. The detector decrypts the recovered signs, and the copies vote on each bit.',
  citation: 'Yang et al., Gaussian Shading, arXiv:2404.04956',
  parameters: fields({
    channel_copy: integer(1, 64, 'Copies of the message across channels.').default(1),
    hw_copy: integer(1, 256, 'Copies along each side.').default(8),
    wm_key: seed('Seed of the message. Only its low 32 bits count.').default(42),
    chacha: flag('Encrypt with ChaCha20; otherwise with a pad drawn from wm_key.').default(true),
    chacha_key_seed: seed('Seed of the cipher key.').default(123_456),
    chacha_nonce_seed: seed('Seed of the nonce.').default(789_012),
    threshold: number(0, 1, 'Marked above this bit accuracy.').default(0.7),
    detector_type: choice(
      ['correlation', 'bit_acc'],
      "What the score is: correlation with the key's signs, or the share of bits recovered.",
    ).default('correlation'),
    tensors: keyTensors,
  }),
  secrets: ['wm_key', 'chacha_key_seed', 'chacha_nonce_seed', 'tensors'],
  key: {
    parameters: ['channel_copy', 'hw_copy', 'chacha'],
    canonical: ({ wm_key, chacha, tensors }) => ({
      wm_key: tensors?.watermark ? undefined : torchSeed(wm_key),
      tensors: tensorsNamed(tensors, 'watermark', ...(chacha ? [] : ['key'])),
      ...(!chacha && { chacha_key_seed: undefined, chacha_nonce_seed: undefined }),
    }),
  },
  freshKey: (draw) => ({
    wm_key: draw(2 ** 32),
    chacha_key_seed: draw(),
    chacha_nonce_seed: draw(),
  }),
  scoring: {
    published: { detector_type: 'bit_acc' },
    kindOf: ({ detector_type }) =>
      detector_type === 'bit_acc'
        ? { name: 'bit accuracy', published: true }
        : { name: "correlation with the key's signs", published: false },
  },
  tensors: ['watermark', 'key'],
  replacesNoise: true,
  create(settings, { shape }) {
    const block = messageShape(shape, [
      ['channel_copy', settings.channel_copy],
      ['hw_copy', settings.hw_copy],
      ['hw_copy', settings.hw_copy],
    ]);
    const random = new TorchRandom(settings.wm_key);
    const drawn = random.bits(sizeOf(block));
    if (
      settings.tensors &&
      !(settings.tensors.watermark && (settings.chacha || settings.tensors.key))
    ) {
      throw new InputError(
        'an imported key needs the tensor watermark, and without chacha also key. Import what is missing.',
      );
    }
    const message = importedBits(settings.tensors, 'watermark', drawn.length) ?? drawn;
    const pad = settings.chacha
      ? chachaBits(settings.chacha_key_seed, settings.chacha_nonce_seed, sizeOf(shape))
      : (importedBits(settings.tensors, 'key', sizeOf(shape)) ?? random.bits(sizeOf(shape)));
    const shading = new Shading(shape, block, message, pad);
    const judgeAccuracy = bitAccuracyJudge(message.length, settings.threshold);
    return {
      embed: (noise) => shading.embed(noise),
      show: (latent) => [shading.panel(latent)],
      detect(latent) {
        const matches = shading.matchingBits(latent);
        const bit_acc = matches / message.length;
        const verdict = {
          ...judgeAccuracy(bit_acc),
          bit_acc,
          message: shading.hexOf(latent),
        };
        if (settings.detector_type === 'bit_acc') {
          return {
            score: bit_acc,
            ...pValueOf(logBinomialTail(matches, message.length, 0.5)),
            ...verdict,
          };
        }
        const score = shading.correlation(latent);
        return { score, ...pValueOf(logNormalTail(score)), ...verdict };
      },
    };
  },
});
