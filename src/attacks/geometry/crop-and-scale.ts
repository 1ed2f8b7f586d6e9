import { z } from 'zod';
import { InputError } from '../../core/errors.ts';
import { roundHalfEven } from '../../core/math/numbers.ts';
import { crop } from '../../core/media/image.ts';
import { resize } from '../../core/pixels/resize.ts';
import { fields, number } from '../../core/settings/schema.ts';
import { MARKDIFFUSION } from '../attack.ts';
import { defineAttack } from '../define.ts';

const share = number(0, 1, 'Share of the free space before the crop.');

export const cropAndScale = defineAttack({
  name: 'CrSc',
  title: 'Crop and scale',
  summary: 'Cuts out a rectangle and enlarges it bicubically to the original size.',
  citation: MARKDIFFUSION,
  parameters: fields({
    crop_ratio: number(0.01, 1, 'Share of each side that is kept.').default(0.8),
    position: z
      .union([z.enum(['center', 'random']), z.tuple([share, share])], {
        error: 'must be "center", "random" or two numbers from 0 to 1, such as [0, 0.5].',
      })
      .describe('Where the rectangle lies. Also [x, y], each from 0 (left, top) to 1.')
      .default('center'),
  }),
  apply(image, { crop_ratio, position }, { kernels, random }) {
    const [width, height] = [image.width, image.height].map((side) =>
      Math.floor(side * crop_ratio),
    );
    if (width === 0 || height === 0) {
      throw new InputError(
        `crop_ratio ${crop_ratio} leaves nothing of a ${image.width}×${image.height} image. Raise it.`,
      );
    }
    const [x, y] = [image.width - width, image.height - height].map((slack, axis) => {
      if (position === 'center') return Math.floor(slack / 2);
      return position === 'random'
        ? random.integer(0, slack)
        : roundHalfEven(slack * position[axis]);
    });
    return resize(crop(image, { x, y, width, height }), image, 'bicubic', kernels);
  },
});
