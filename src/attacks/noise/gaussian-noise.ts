import { fields, number } from '../../core/settings/schema.ts';
import { MARKDIFFUSION } from '../attack.ts';
import { defineAttack } from '../define.ts';
import { addGaussian } from './noise.ts';

export const gaussianNoise = defineAttack({
  name: 'GaussianNoise',
  title: 'Noise',
  summary: 'Adds independent normal noise to each channel value, clips, and drops the fraction.',
  citation: MARKDIFFUSION,
  parameters: fields({
    sigma: number(0, 255, 'Standard deviation in grey levels.').default(25),
    std: number(0, 1, 'Standard deviation as a share of 255.').optional(),
  }),
  alternatives: { std: 'sigma' },
  apply: (image, { sigma, std }, context) =>
    addGaussian(image, std === undefined ? sigma : 255 * std, context),
});
