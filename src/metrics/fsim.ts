import { InputError } from '../core/errors.ts';
import { roundHalfEven } from '../core/math/numbers.ts';
import { filterValid, LUMA, pad, planeOf, pool } from '../core/math/planes.ts';
import type { RgbImage } from '../core/media/image.ts';
import { checkExtent, checkSameSize, type PairMetric } from './metric.ts';
import { phaseCongruency } from './phase-congruency.ts';

const YIQ = [LUMA, [0.5959, -0.2746, -0.3213], [0.2115, -0.5227, 0.3112]];
const SMOOTH = [3 / 16, 10 / 16, 3 / 16];
const SLOPE = [-1, 0, 1];

function featuresOf(image: RgbImage, side: number): Float64Array[] {
  const [luma, inPhase, quadrature] = YIQ.map((weights) => pool(planeOf(image, weights), side));
  const padded = pad(luma, 1, 'zero');
  const across = filterValid(padded, SLOPE, SMOOTH).data;
  const down = filterValid(padded, SMOOTH, SLOPE).data;
  const gradient = across.map((value, i) => Math.sqrt(value * value + down[i] * down[i]));
  return [phaseCongruency(luma), gradient, inPhase.data, quadrature.data];
}

export const fsim: PairMetric = {
  name: 'FSIM',
  title: 'Feature similarity',
  summary:
    'Similarity of phase congruency, gradient and colour (FSIMc), weighted by phase congruency.',
  citation: 'Zhang, Zhang, Mou and Zhang, IEEE Transactions on Image Processing, 2011',
  kind: 'compared',
  unit: '',
  higherIsBetter: true,
  measure(image, reference) {
    checkSameSize(image, reference);
    checkExtent('FSIM', image, 8);
    const side = Math.max(1, roundHalfEven(Math.min(image.width, image.height) / 256));
    if (Math.max(image.width, image.height) / side > 2048)
      throw new InputError('FSIM cannot take so long and narrow an image. Crop it.');
    const a = featuresOf(image, side);
    const b = featuresOf(reference, side);
    const similarity = (k: number, i: number, ease: number): number =>
      (2 * a[k][i] * b[k][i] + ease) / (a[k][i] ** 2 + b[k][i] ** 2 + ease);
    let total = 0;
    let weights = 0;
    for (let i = 0; i < a[0].length; i++) {
      const weight = Math.max(a[0][i], b[0][i]);
      total +=
        weight *
        similarity(0, i, 0.85) *
        similarity(1, i, 160) *
        Math.abs(similarity(2, i, 200) * similarity(3, i, 200)) ** 0.03;
      weights += weight;
    }
    return total / weights;
  },
};
