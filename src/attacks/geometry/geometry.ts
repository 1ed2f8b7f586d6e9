import type { z } from 'zod';
import { LIMITS } from '../../core/limits.ts';
import { roundHalfEven } from '../../core/math/numbers.ts';
import { type Box, crop, type RgbImage } from '../../core/media/image.ts';
import type { Warp } from '../../core/pixels/kernels.ts';
import { resize } from '../../core/pixels/resize.ts';
import type { Random } from '../../core/random/random.ts';
import { choice, fields, flag, integer, number } from '../../core/settings/schema.ts';
import { WAVES } from '../attack.ts';
import { defineAttack } from '../define.ts';

const ONE = 65_536;
const TORCHVISION = 'As in torchvision';

export const flip = defineAttack({
  name: 'Flip',
  title: 'Flip',
  summary: 'Mirrors the image.',
  citation: 'As in Pillow',
  parameters: fields({
    direction: choice(['horizontal', 'vertical'], 'Left for right, or top for bottom.').default(
      'horizontal',
    ),
  }),
  apply(image, { direction }, { kernels }) {
    const { width, height } = image;
    const matrix: Warp['matrix'] =
      direction === 'horizontal'
        ? [-ONE, 0, ONE * (width - 0.5), 0, ONE, 0]
        : [ONE, 0, 0, 0, -ONE, ONE * (height - 0.5)];
    return kernels.warp(image, { width, height, matrix });
  },
});

const shift = (description: string): z.ZodNumber =>
  integer(-LIMITS.imageSide + 1, LIMITS.imageSide - 1, description);

export const translation = defineAttack({
  name: 'Translation',
  title: 'Translation',
  summary: 'Shifts the image by whole pixels, with black fill.',
  citation: TORCHVISION,
  parameters: fields({
    dx: shift('Pixels to the right.').default(16),
    dy: shift('Pixels down.').default(0),
  }),
  apply: (image, { dx, dy }, { kernels }) =>
    kernels.warp(image, {
      width: image.width,
      height: image.height,
      matrix: [ONE, 0, -dx * ONE, 0, ONE, -dy * ONE],
    }),
});

export const resizing = defineAttack({
  name: 'Resize',
  title: 'Resize',
  summary: 'Scales the image, and then back to its size.',
  citation: 'As in Pillow',
  parameters: fields({
    scale: number(0.01, 4, 'Factor on each side.').default(0.5),
    restore: flag('Scale back afterwards.').default(true),
    filter: choice(
      ['bicubic', 'bilinear'],
      'How pixels are interpolated. Default: bicubic.',
    ).optional(),
  }),
  apply(image, { scale, restore, filter = 'bicubic' }, { kernels }) {
    const [width, height] = [image.width, image.height].map((side) =>
      Math.max(1, roundHalfEven(side * scale)),
    );
    const scaled = resize(image, { width, height }, filter, kernels);
    return restore ? resize(scaled, image, filter, kernels) : scaled;
  },
});

/** A box of this share of the area at a random place, cut to fit a narrow image. */
function randomBox(image: RgbImage, area: number, random: Random, aspect = 1): Box {
  const pixels = area * image.width * image.height;
  const width = Math.min(roundHalfEven(Math.sqrt(pixels * aspect)), image.width);
  const height = Math.min(roundHalfEven(Math.sqrt(pixels / aspect)), image.height);
  return {
    x: random.integer(0, image.width - width),
    y: random.integer(0, image.height - height),
    width,
    height,
  };
}

export const randomResizedCrop = defineAttack({
  name: 'RandomResizedCrop',
  title: 'Random crop',
  summary:
    'Cuts out a rectangle at a random place and enlarges it bilinearly to the original size.',
  citation: WAVES,
  parameters: fields({
    area: number(0.01, 1, 'Share of the area that is kept.').default(0.75),
    aspect: number(0.5, 2, 'Width over height of the part that is kept. Default: 1.').optional(),
  }),
  apply(image, { area, aspect }, { kernels, random }) {
    const box = randomBox(image, Math.max(area, 1 / (image.width * image.height)), random, aspect);
    return resize(crop(image, box), image, 'bilinear', kernels);
  },
});

export const erasing = defineAttack({
  name: 'Erasing',
  title: 'Erasing',
  summary: 'Paints one black square at a random place.',
  citation: WAVES,
  parameters: fields({ area: number(0, 1, 'Share of the area that is erased.').default(0.125) }),
  apply: (image, { area }, { kernels, random }) =>
    kernels.paint(image, [{ ...randomBox(image, area, random), colour: [0, 0, 0] }]),
});
