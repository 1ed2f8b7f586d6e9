// A watermark, an attack and a metric of your own.

import {
  Analyzer,
  attacks,
  AutoWatermark,
  comprehensiveEvaluation,
  defineAttack,
  defineWatermark,
  Editor,
  fields,
  integer,
  metrics,
  seed,
  watermarks,
} from 'tidemark';
import { dataset, diffusion_config } from './setup.ts';

watermarks.register(
  defineWatermark({
    name: 'Stripes',
    title: 'Stripes',
    summary: 'Sets the sign of each noise value by a sine wave. Far too weak a key for real use.',
    citation: 'An example',
    parameters: fields({ phase: seed('The secret.').default(1) }),
    secrets: ['phase'],
    freshKey: (draw) => ({ phase: draw(2 ** 32) }),
    replacesNoise: true,
    create({ phase }) {
      const signAt = (i: number): number => Math.sign(Math.sin(phase + i * i));
      return {
        embed: (noise) => noise.map((value, i) => signAt(i) * Math.abs(value)),
        detect(latent) {
          const score =
            latent.reduce((total, value, i) => total + signAt(i) * value, 0) /
            Math.hypot(...latent);
          const p_value = score > 0 ? Math.exp(-(score ** 2) / 2) : 1;
          return { score, p_value, is_watermarked: p_value < 1e-6 };
        },
      };
    },
  }),
);

attacks.register(
  defineAttack({
    name: 'Posterise',
    title: 'Posterise',
    summary: 'Keeps the highest bits of each value.',
    citation: 'An example',
    parameters: fields({ bits: integer(1, 8, 'Bits to keep.').default(4) }),
    apply: (image, { bits }) => ({
      ...image,
      data: image.data.map((value) => value & (255 << (8 - bits))),
    }),
  }),
);

metrics.register({
  name: 'Lightness',
  title: 'Lightness',
  summary: 'The mean of all values.',
  citation: 'An example',
  kind: 'direct',
  unit: '',
  higherIsBetter: true,
  measure: ({ data }) => data.reduce((total, value) => total + value, 0) / data.length,
});

const { robustness_auc, quality } = await comprehensiveEvaluation(
  await AutoWatermark.load('Stripes', { diffusion_config }),
  {
    dataset,
    attacks: { Posterised: [new Editor('Posterise', { bits: 5 })] },
    analyzers: [new Analyzer('Lightness')],
  },
);

export const result = { robustness_auc, quality };
console.log(result);
