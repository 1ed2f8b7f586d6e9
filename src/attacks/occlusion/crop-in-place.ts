import { choice, fields, number } from '../../core/settings/schema.ts';
import { GAUSSIAN_SHADING_CODE } from '../attack.ts';
import { defineAttack } from '../define.ts';

export const cropInPlace = defineAttack({
  name: 'CropInPlace',
  title: 'Crop in place',
  summary: 'Keeps a rectangle where it is, and paints the rest black.',
  citation: GAUSSIAN_SHADING_CODE,
  parameters: fields({
    area: number(0, 1, 'Share of the area that is kept.').default(0.5),
    position: choice(['random', 'centre'], 'Where the rectangle lies.').default('random'),
  }),
  apply(image, { area, position }, { kernels, random }) {
    const [[left, right], [top, bottom]] = [image.width, image.height].map((side) => {
      const kept = Math.floor(side * Math.sqrt(area));
      const start = position === 'centre' ? (side - kept) >> 1 : random.integer(0, side - kept);
      return [start, start + kept];
    });
    const { width, height } = image;
    const borders = [
      { x: 0, y: 0, width, height: top },
      { x: 0, y: bottom, width, height: height - bottom },
      { x: 0, y: 0, width: left, height },
      { x: right, y: 0, width: width - right, height },
    ];
    return kernels.paint(
      image,
      borders.map((box) => ({ ...box, colour: [0, 0, 0] })),
    );
  },
});
