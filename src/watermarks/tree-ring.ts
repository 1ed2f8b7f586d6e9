import { choice, fields, integer, number, seed } from '../core/schema.ts';
import { cosine, dot } from '../core/tensor.ts';
import { PATTERNS, ringKey } from './ring-key.ts';
import { Band, binsWhere, channelsOf, checkRadius, offCentreSquares } from './spectrum.ts';
import { defineWatermark } from './watermark.ts';

/** A key with less than this share of the noise's power leaves a hole, not a pattern. */
const FAINT = 0.04;

export const treeRing = defineWatermark({
  name: 'TR',
  title: 'Tree-Ring',
  summary:
    'Writes concentric rings into the low frequencies of one channel of the start noise. The detector inverts the picture to its noise and looks for the same rings.',
  citation: 'Wen, Kirchenbauer, Geiping and Goldstein, Tree-Ring Watermarks, arXiv:2305.20030',
  parameters: fields({
    w_seed: seed('Seed of the key. Only its low 32 bits count.').default(999_999),
    w_channel: integer(-1, 63, 'Latent channel that is marked; −1 is all.').default(3),
    w_pattern: choice(PATTERNS, 'What is written. zeros and const have no key.').default('ring'),
    w_mask_shape: choice(['circle'], 'Shape of the marked band.').default('circle'),
    w_radius: integer(2, 128, 'Radius of the band, in frequency bins.').default(10),
    w_pattern_const: number(-1e4, 1e4, 'Value of the const pattern.').default(0),
    threshold: number(0, 1e6, 'With l1_distance: marked below this.').default(50),
    threshold_p_value: number(0, 1, 'Otherwise: marked below this p-value.').default(0.01),
    detector_type: choice(
      ['correlation', 'l1_distance', 'p_value'],
      'What the score is: correlation with the key, minus the L1 distance, or minus log₁₀ of the published χ² p-value.',
    ).default('correlation'),
  }),
  secrets: ['w_seed'],
  replacesNoise: false,
  create(settings, { shape }) {
    checkRadius('w_radius', settings.w_radius, shape);
    const squares = offCentreSquares(shape);
    const inDisc = (place: number): boolean => squares[place] <= settings.w_radius ** 2;
    const band = new Band(shape, binsWhere(shape, channelsOf(settings.w_channel, shape), inDisc));
    const key = ringKey(settings, shape);
    const template = band.templateOf(key);
    const faint = dot(template, template) / band.freedom < FAINT * squares.length;
    return {
      embed: (noise) => band.write(noise, key),
      detect(latent) {
        const spectra = band.read(latent);
        const found = faint
          ? band.hole(spectra)
          : band.evidenceOf(cosine(band.vectorOf(spectra), template));
        const [l1_distance, chi_square_p] = [
          band.distance(spectra, key),
          band.chiSquareP(spectra, key),
        ];
        const common = { ...found, l1_distance, chi_square_p };
        switch (settings.detector_type) {
          case 'correlation':
            return { ...common, is_watermarked: found.p_value < settings.threshold_p_value };
          case 'l1_distance':
            return {
              ...common,
              score: -l1_distance,
              is_watermarked: l1_distance < settings.threshold,
            };
          case 'p_value':
            return {
              ...common,
              score: -Math.log10(Math.max(chi_square_p, Number.MIN_VALUE)),
              p_value: chi_square_p,
              is_watermarked: chi_square_p < settings.threshold_p_value,
            };
        }
      },
    };
  },
});
