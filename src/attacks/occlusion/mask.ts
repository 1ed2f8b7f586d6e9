import { LIMITS } from '../../core/limits.ts';
import { range } from '../../core/math/numbers.ts';
import type { Patch } from '../../core/pixels/kernels.ts';
import { fields, integer, number } from '../../core/settings/schema.ts';
import { MARKDIFFUSION } from '../attack.ts';
import { defineAttack } from '../define.ts';

export const mask = defineAttack({
  name: 'Mask',
  title: 'Mask',
  summary: 'Paints black rectangles at random places. They may overlap.',
  citation: MARKDIFFUSION,
  parameters: fields({
    mask_ratio: number(0, 1, "A rectangle's longest side, as a share of the image's.").default(0.1),
    mask_size: integer(
      1,
      LIMITS.imageSide,
      'Squares of exactly this many pixels a side.',
    ).optional(),
    num_masks: integer(0, 1000, 'How many.').default(5),
  }),
  alternatives: { mask_size: 'mask_ratio' },
  apply(image, { mask_ratio, mask_size, num_masks }, { kernels, random }) {
    const extent = (side: number): number => {
      if (mask_size !== undefined) return Math.min(mask_size, image.width, image.height);
      const longest = Math.floor(side * mask_ratio);
      return random.integer(longest >> 1, longest);
    };
    // Pillow's rectangles include their far edges.
    const edge = mask_size === undefined ? 1 : 0;
    const patches = range(num_masks).map((): Patch => {
      const width = extent(image.width);
      const height = extent(image.height);
      const x = random.integer(0, image.width - width);
      const y = random.integer(0, image.height - height);
      return { x, y, width: width + edge, height: height + edge, colour: [0, 0, 0] };
    });
    return kernels.paint(image, patches);
  },
});
