import { InputError } from '../core/errors.ts';
import { sum } from '../core/math/numbers.ts';
import type { Plane } from '../core/math/planes.ts';
import { dot } from '../core/math/tensor.ts';
import { checkExtent, type DirectMetric } from './metric.ts';
import {
  fitDistribution,
  greyOf,
  halve,
  neighbourProducts,
  normalise,
} from './scene-statistics.ts';

interface Regression {
  ranges: [low: number, high: number][];
  weights: number[];
  vectors: number[][];
}

/** The parameters of the support vector regression in LIVE's release. */
const GAMMA = 0.05;
const BIAS = 153.591;

function scaleFeatures(plane: Plane): number[] {
  const normalised = normalise(plane, 'zero');
  const { shape, power } = fitDistribution(normalised.data, true);
  const pairs = neighbourProducts(normalised).map((values) => fitDistribution(values));
  return [
    shape,
    power,
    ...pairs.flatMap((fit) => [fit.shape, fit.mean, fit.left ** 2, fit.right ** 2]),
  ];
}

export const brisque: DirectMetric = {
  name: 'BRISQUE',
  title: 'Blind spatial quality evaluator',
  summary:
    "Predicts people's ratings from the statistics of normalised luma. About 0 is best and 100 worst.",
  citation:
    'Mittal, Moorthy and Bovik, IEEE Transactions on Image Processing, 2012; BRISQUE Software Release, LIVE and CPS, UT Austin, 2011',
  kind: 'direct',
  unit: '',
  higherIsBetter: false,
  async measure(image, helpers) {
    checkExtent('BRISQUE', image, 16);
    const grey = greyOf(image);
    const features = [grey, halve(grey)].flatMap(scaleFeatures);
    if (!features.every(Number.isFinite) || grey.data.every((value) => value === grey.data[0])) {
      throw new InputError('BRISQUE is undefined for so flat an image. Use another metric.');
    }
    const { ranges, weights, vectors } = await helpers.parameters<Regression>('brisque.json');
    const scaled = ranges.map(([low, high], k) => (2 * (features[k] - low)) / (high - low) - 1);
    const kernels = vectors.map((vector) =>
      Math.exp(-GAMMA * sum(vector.map((value, k) => (value - scaled[k]) ** 2))),
    );
    return dot(weights, kernels) + BIAS;
  },
};
