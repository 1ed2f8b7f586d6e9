import { Matrix, solve } from 'ml-matrix';
import { CHANNELS, planeOf, sampleAt } from '../../core/math/planes.ts';
import { blankImage, type RgbImage } from '../../core/media/image.ts';
import { fields, number } from '../../core/settings/schema.ts';
import { defineAttack } from '../define.ts';

type Corners = readonly (readonly number[])[];

function cornersOf({ width, height }: RgbImage): Corners {
  return [
    [0, 0],
    [width - 1, 0],
    [width - 1, height - 1],
    [0, height - 1],
  ];
}

/** Moves the corners, clockwise from the top left, to `targets`. Bilinear with black fill, as Pillow. */
export function warpCorners(image: RgbImage, targets: Corners): RgbImage {
  const sources = cornersOf(image);
  const equations = targets.flatMap(([x, y], i) => [
    [x, y, 1, 0, 0, 0, -sources[i][0] * x, -sources[i][0] * y],
    [0, 0, 0, x, y, 1, -sources[i][1] * x, -sources[i][1] * y],
  ]);
  const [a, b, c, d, e, f, g, h] = solve(new Matrix(equations), Matrix.columnVector(sources.flat()))
    .to1DArray()
    .map(Math.fround);
  const { width, height } = image;
  const result = blankImage(width, height);
  for (const [channel, weights] of CHANNELS.entries()) {
    const plane = planeOf(image, weights);
    for (let i = 0; i < width * height; i++) {
      const column = (i % width) + 0.5;
      const row = Math.floor(i / width) + 0.5;
      const x = (a * column + b * row + c) / (g * column + h * row + 1);
      const y = (d * column + e * row + f) / (g * column + h * row + 1);
      if (x >= 0 && y >= 0 && x < width && y < height)
        result.data[3 * i + channel] = sampleAt(plane, x - 0.5, y - 0.5);
    }
  }
  return result;
}

export const perspective = defineAttack({
  name: 'Perspective',
  title: 'Perspective',
  summary: 'Moves each corner inwards by a random amount, as if the picture were seen at an angle.',
  citation: "As torchvision's RandomPerspective",
  parameters: fields({
    distortion_scale: number(0, 0.45, 'The furthest move, as a share of half the side.').default(
      0.2,
    ),
  }),
  apply(image, { distortion_scale }, { random }) {
    if (Math.min(image.width, image.height) < 2) return image;
    const reach = [image.width, image.height].map((side) =>
      Math.floor(distortion_scale * (side >> 1)),
    );
    const inwards = (position: number, axis: number): number =>
      position + (position > 0 ? -1 : 1) * random.integer(0, reach[axis]);
    return warpCorners(
      image,
      cornersOf(image).map((corner) => corner.map(inwards)),
    );
  },
});
