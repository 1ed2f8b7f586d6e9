import { checkImageSize } from '../../core/media/image.ts';
import { fields, flag, number } from '../../core/settings/schema.ts';
import { MARKDIFFUSION } from '../attack.ts';
import { defineAttack } from '../define.ts';

const toFixedPoint = (value: number): number => Math.floor(value * 65536 + 0.5);

/** The pixels needed for an extent that is centred on the middle of a side, as Pillow counts them. */
function enclose(extent: number, side: number): number {
  return Math.ceil((side + extent) / 2) - Math.floor((side - extent) / 2);
}

export const rotation = defineAttack({
  name: 'Rotation',
  title: 'Rotation',
  summary:
    'Turns the image anticlockwise about its centre, with nearest neighbours and black fill.',
  citation: MARKDIFFUSION,
  parameters: fields({
    angle: number(-360, 360, 'Degrees, anticlockwise.').default(30),
    expand: flag('Grow the canvas to hold the whole image.').default(false),
  }),
  apply(image, { angle, expand }, { kernels }) {
    const radians = (angle < 0 ? angle + 360 : angle % 360) * (Math.PI / 180);
    // Rounded, so that quarter turns are exact.
    const [cos, sin] = [Math.cos(radians), Math.sin(radians)].map((v) => Number(v.toFixed(15)));
    let { width, height } = image;
    if (expand) {
      const across = width * Math.abs(cos) + height * Math.abs(sin);
      const down = width * Math.abs(sin) + height * Math.abs(cos);
      [width, height] =
        angle % 90 === 0 ? [across, down] : [enclose(across, width), enclose(down, height)];
      checkImageSize(width, height);
    }
    // From the centre of the output to the centre of its first pixel.
    const dx = 0.5 - width / 2;
    const dy = 0.5 - height / 2;
    const [a, b, c] = [cos, -sin, image.width / 2 + dx * cos - dy * sin].map(toFixedPoint);
    const [d, e, f] = [sin, cos, image.height / 2 + dx * sin + dy * cos].map(toFixedPoint);
    return kernels.warp(image, { width, height, matrix: [a, b, c, d, e, f] });
  },
});
