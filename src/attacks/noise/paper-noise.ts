/** Noise exactly as the code of the watermarking papers adds it. */

import { fields, number } from '../../core/settings/schema.ts';
import { GAUSSIAN_SHADING_CODE, TREE_RING_CODE } from '../attack.ts';
import { defineAttack } from '../define.ts';

export const wrappingNoise = defineAttack({
  name: 'WrappingNoise',
  title: 'Wrapping noise',
  summary:
    'Adds normal noise in bytes, so a value that passes white or black comes out at the other end. That is far harsher than clipping.',
  citation: TREE_RING_CODE,
  parameters: fields({
    std: number(0, 1, 'Standard deviation as a share of 255.').default(0.1),
  }),
  apply: (image, { std }, { random }) => ({
    ...image,
    data: Uint8Array.from(image.data, (value) => value + Math.trunc(std * random.normal() * 255)),
  }),
});

export const saltAndPepperNoise = defineAttack({
  name: 'SaltAndPepperNoise',
  title: 'Salt and pepper',
  summary: 'Sets channel values to 0 or 255 at random, each on its own.',
  citation: GAUSSIAN_SHADING_CODE,
  parameters: fields({
    probability: number(0, 1, 'The chance that a value is replaced.').default(0.05),
  }),
  apply: (image, { probability }, { random }) => ({
    ...image,
    data: Uint8Array.from(image.data, (value) => {
      const draw = random.uniform();
      if (draw < probability / 2) return 255;
      return draw > 1 - probability / 2 ? 0 : value;
    }),
  }),
});
