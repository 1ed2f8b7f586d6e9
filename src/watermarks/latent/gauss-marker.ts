import { binomialTail, logNormalTail } from '../../core/math/statistics.ts';
import { sizeOf } from '../../core/math/tensor.ts';
import { TorchRandom } from '../../core/random/torch.ts';
import { choice, fields, integer, number, seed } from '../../core/settings/schema.ts';
import { defineWatermark } from '../define.ts';
import { keyTensors } from '../keys/key-tensors.ts';
import { judge, pValueOf } from '../verdicts.ts';
import { Aligner, type Pose, POSE_COUNT } from './alignment.ts';
import { canonicalRings, PATTERNS, RING_PARAMETERS } from './fourier/ring-key.ts';
import { Rings } from './fourier/rings.ts';
import { torchSeed } from './seeds.ts';
import { chachaBits, messageShape, Shading } from './shading.ts';

const SUBSTITUTE =
  "a search over rotation and scale for the trained restorer, and Fisher's method for the trained fuser";

const SCORES = {
  fused: 'joint evidence of bits and rings',
  bit_acc: 'restored bit accuracy',
  l1_distance: 'negated L1 distance of the rings',
};

export const gaussMarker = defineWatermark({
  name: 'GM',
  title: 'GaussMarker',
  summary:
    "Puts Gaussian Shading's bits in the signs of the start noise, and a few small rings in its spectrum. Before it reads the bits, the detector undoes rotation and cropping. It then joins the evidence of bits and rings.",
  citation: 'Li, Huang, Hou and Hong, GaussMarker, arXiv:2506.11444',
  parameters: fields({
    watermark_seed: seed('Seed of the message. Only its low 32 bits count.').default(0),
    chacha_key_seed: seed('Seed of the cipher key.').default(123_456),
    chacha_nonce_seed: seed('Seed of the nonce.').default(789_012),
    w_seed: seed('Seed of the rings. Only its low 32 bits count.').default(999_999),
    channel_copy: integer(1, 64, 'Copies of the message across channels.').default(1),
    w_copy: integer(1, 256, 'Copies down the latent, as in MarkDiffusion.').default(8),
    h_copy: integer(1, 256, 'Copies across it.').default(8),
    w_channel: integer(-1, 63, 'Channel of the rings; −1 is all.').default(-1),
    w_pattern: choice(PATTERNS, 'What is written in the spectrum.').default('ring'),
    w_mask_shape: choice(['circle'], 'Shape of the marked band.').default('circle'),
    w_injection: choice(['complex'], 'How the rings are written.').default('complex'),
    w_radius: integer(2, 128, 'Radius of the rings.').default(4),
    w_pattern_const: number(-1e4, 1e4, 'Value of the const pattern.').default(0),
    fpr: number(0, 1, 'Marked at or below this p-value.').default(1e-6),
    user_number: integer(1, 1e12, 'Users among whom the message must single one out.').default(
      1_000_000,
    ),
    detector_type: choice(
      ['fused', 'bit_acc', 'l1_distance'],
      'What the score is: the evidence of bits and rings, the restored bit accuracy, or minus the L1 distance of the rings.',
    ).default('fused'),
    tensors: keyTensors,
  }),
  secrets: ['watermark_seed', 'chacha_key_seed', 'chacha_nonce_seed', 'w_seed', 'tensors'],
  key: {
    parameters: ['channel_copy', 'w_copy', 'h_copy', ...RING_PARAMETERS],
    canonical: (settings) => ({
      ...canonicalRings(settings),
      watermark_seed: torchSeed(settings.watermark_seed),
    }),
    // The verdict depends on the bits alone, so a key is public if its bits are.
    isPublic: (settings, defaults) =>
      (['watermark_seed', 'chacha_key_seed', 'chacha_nonce_seed'] as const).every(
        (name) => settings[name] === defaults[name],
      ),
  },
  freshKey: (draw) => ({
    watermark_seed: draw(2 ** 32),
    chacha_key_seed: draw(),
    chacha_nonce_seed: draw(),
    w_seed: draw(2 ** 32),
  }),
  scoring: {
    // The paper's score is the output of two trained networks, so the nearest is their substitute.
    published: { detector_type: 'fused' },
    kindOf: ({ detector_type }) => ({ name: SCORES[detector_type], published: false }),
  },
  ignored: [
    ...[
      'w_measurement',
      'w_length',
      'huggingface_repo',
      'hf_dir',
      'gnr_checkpoint',
      'gnr_classifier_type',
      'gnr_model_nf',
    ],
    ...[
      'gnr_binary_threshold',
      'gnr_use_for_decision',
      'gnr_threshold',
      'fuser_checkpoint',
      'fuser_threshold',
      'fuser_frequency_scale',
    ],
  ],
  tensors: ['gt_patch'],
  replacesNoise: true,
  create(settings, { shape }) {
    const block = messageShape(
      shape,
      (['channel_copy', 'w_copy', 'h_copy'] as const).map((name) => [name, settings[name]]),
    );
    const message = new TorchRandom(settings.watermark_seed).bits(sizeOf(block));
    const shading = new Shading(
      shape,
      block,
      message,
      chachaBits(settings.chacha_key_seed, settings.chacha_nonce_seed, sizeOf(shape)),
    );
    const rings = new Rings(settings, shape);
    const aligner = new Aligner(shape, shading.signs);

    /** Half of the chance of a false alarm goes to the upright latent, and half to all other poses. */
    function align(latent: Float32Array): {
      restored: Float32Array;
      pose: Pose;
      logChance: number;
    } {
      const upright = {
        restored: latent,
        pose: { degrees: 0, scale: 1 },
        logChance: Math.LN2 + logNormalTail(shading.correlation(latent)),
      };
      if (upright.logChance < -200) return upright;
      const { score, ...pose } = aligner.search(latent);
      const logChance = Math.log(2 * POSE_COUNT) + logNormalTail(score);
      // A pose that is no better than chance would only flatter the bit accuracy.
      if (logChance > Math.min(upright.logChance, -7))
        return { ...upright, logChance: Math.min(0, logChance, upright.logChance) };
      return { restored: aligner.restore(latent, pose), pose, logChance };
    }

    return {
      embed: (noise) => rings.band.write(shading.embed(noise), rings.key),
      detect(latent) {
        const { restored, pose, logChance } = align(latent);
        const spectra = rings.band.read(latent);
        const logOfRings = rings.evidence(spectra).logP;
        const evidence = -logChance - logOfRings;
        const chance = pValueOf(Math.log1p(evidence) - evidence);
        // In the score, the rings count for no more than the smallest p-value that a double holds.
        const fused = -logChance - Math.max(logOfRings, Math.log(Number.MIN_VALUE));
        const matches = shading.matchingBits(restored);
        const l1_distance = rings.band.distance(spectra, rings.key);
        const bit_acc = matches / message.length;
        return {
          score: { fused, bit_acc, l1_distance: -l1_distance }[settings.detector_type],
          ...chance,
          ...judge('p', chance.p_value, '≤', settings.fpr),
          ...{
            bit_acc,
            raw_bit_acc: shading.matchingBits(latent) / message.length,
            l1_distance,
            ...pose,
          },
          message: shading.hexOf(restored),
          message_bits: message.length,
          needed_p: settings.fpr / settings.user_number,
          substitute: SUBSTITUTE,
        };
      },
      show: (latent) => [shading.panel(latent && align(latent).restored), rings.panel(latent)],
      identification: {
        choices: settings.user_number,
        // No other user's random message is likely to be as close.
        isRight: ({ bit_acc }) =>
          settings.user_number *
            binomialTail(Math.round(Number(bit_acc) * message.length), message.length, 0.5) <=
          settings.fpr,
      },
    };
  },
});
