import { choice, fields, integer, number, seed } from '../../core/settings/schema.ts';
import { usualChannel } from '../adapt-defaults.ts';
import { defineWatermark } from '../define.ts';
import { keyTensors } from '../keys/key-tensors.ts';
import { decide, FOURIER_SCORES } from './detectors.ts';
import { canonicalRings, keylessRings, PATTERNS, RING_PARAMETERS } from './fourier/ring-key.ts';
import { Rings } from './fourier/rings.ts';

export const treeRing = defineWatermark({
  name: 'TR',
  title: 'Tree-Ring',
  summary:
    'Writes concentric rings into the low frequencies of one channel of the start noise. The detector inverts the picture to its noise and looks for the same rings.',
  citation: 'Wen, Kirchenbauer, Geiping and Goldstein, Tree-Ring Watermarks, arXiv:2305.20030',
  parameters: fields({
    w_seed: seed('Seed of the key. Only its low 32 bits count.').default(999_999),
    w_channel: integer(-1, 63, 'Latent channel that is marked; −1 is all.').default(3),
    w_pattern: choice(PATTERNS, 'What is written. Only ring and rand hold a secret.').default(
      'ring',
    ),
    w_mask_shape: choice(['circle'], 'Shape of the marked band.').default('circle'),
    w_radius: integer(2, 128, 'Radius of the band, in frequency bins.').default(10),
    w_pattern_const: number(-1e4, 1e4, 'Value of the const pattern.').default(0),
    threshold: number(0, 1e6, 'With l1_distance: marked below this.').default(50),
    threshold_p_value: number(0, 1, 'Otherwise: marked below this p-value.').default(0.01),
    detector_type: choice(
      ['correlation', 'l1_distance', 'p_value'],
      'What the score is: correlation with the key, minus the L1 distance, or minus log₁₀ of the published χ² p-value.',
    ).default('correlation'),
    tensors: keyTensors,
  }),
  secrets: ['w_seed', 'tensors'],
  key: { parameters: RING_PARAMETERS, canonical: canonicalRings, missingSecret: keylessRings },
  freshKey: (draw) => ({ w_seed: draw(2 ** 32) }),
  scoring: {
    published: { detector_type: 'l1_distance' },
    kindOf: ({ detector_type }) => ({
      name: FOURIER_SCORES[detector_type],
      published: detector_type !== 'correlation',
    }),
  },
  tensors: ['gt_patch'],
  replacesNoise: false,
  defaultsFor: (shape) => ({ w_channel: usualChannel(shape) }),
  create(settings, { shape }) {
    const rings = new Rings(settings, shape);
    const { band, key } = rings;
    return {
      embed: (noise) => band.write(noise, key),
      detect(latent) {
        const spectra = band.read(latent);
        return decide(settings, {
          ...rings.evidence(spectra),
          l1_distance: band.distance(spectra, key),
          logChiSquareP: band.logChiSquareP(spectra, key),
        });
      },
      show: (latent) => [rings.panel(latent)],
    };
  },
});
