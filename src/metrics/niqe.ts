import { Matrix, pseudoInverse } from 'ml-matrix';
import { InputError } from '../core/errors.ts';
import { mean, range } from '../core/math/numbers.ts';
import { cropPlane, type Plane } from '../core/math/planes.ts';
import { dot } from '../core/math/tensor.ts';
import { checkExtent, type DirectMetric } from './metric.ts';
import {
  fitDistribution,
  greyOf,
  halve,
  neighbourProducts,
  normalise,
} from './scene-statistics.ts';

const BLOCK = 96;

function blockFeatures(block: Plane): number[] {
  const whole = fitDistribution(block.data);
  const pairs = neighbourProducts(block).map((values) => fitDistribution(values));
  return [
    whole.shape,
    (whole.toScale * (whole.left + whole.right)) / 2,
    ...pairs.flatMap(({ shape, mean, left, right, toScale }) => [
      shape,
      mean,
      toScale * left,
      toScale * right,
    ]),
  ];
}

export const niqe: DirectMetric = {
  name: 'NIQE',
  title: 'Natural image quality evaluator',
  summary: 'How far the statistics of its 96×96 blocks lie from those of pristine photos.',
  citation: 'Mittal, Soundararajan and Bovik, IEEE Signal Processing Letters, 2013',
  kind: 'direct',
  unit: '',
  higherIsBetter: false,
  async measure(image, helpers) {
    checkExtent('NIQE', image, BLOCK);
    const [across, down] = [image.width, image.height].map((side) => Math.floor(side / BLOCK));
    const grey = cropPlane(greyOf(image), {
      x: 0,
      y: 0,
      width: across * BLOCK,
      height: down * BLOCK,
    });
    const scales = [grey, halve(grey)].map((plane) => normalise(plane, 'replicate'));
    const blocks = range(across * down).map((i) =>
      scales.flatMap((plane, level) => {
        const side = BLOCK >> level;
        return blockFeatures(
          cropPlane(plane, {
            x: (i % across) * side,
            y: Math.floor(i / across) * side,
            width: side,
            height: side,
          }),
        );
      }),
    );
    const whole = blocks.filter((features) => features.every(Number.isFinite));
    if (whole.length < 2) {
      throw new InputError(
        `NIQE needs two ${BLOCK}×${BLOCK} blocks that are not flat, but the image has ${whole.length}. Use a larger or more detailed one.`,
      );
    }
    const pristine = await helpers.parameters<{ mean: number[]; covariance: number[][] }>(
      'niqe.json',
    );
    const centred = new Matrix(whole).center('column');
    const covariance = centred
      .transpose()
      .mmul(centred)
      .div(whole.length - 1)
      .add(pristine.covariance)
      .div(2);
    const gap = pristine.mean.map(
      (value, k) => value - mean(blocks.map((features) => features[k]).filter(Number.isFinite)),
    );
    return Math.sqrt(
      dot(gap, pseudoInverse(covariance).mmul(Matrix.columnVector(gap)).to1DArray()),
    );
  },
};
