import { InputError } from '../core/errors.ts';
import { gaussianWindow } from '../core/math/numbers.ts';
import { filterValid, planeOf, product } from '../core/math/planes.ts';
import { checkExtent, checkSameSize, type PairMetric } from './metric.ts';

const TINY = 1e-8;
const NOISE = 2;

export const vif: PairMetric = {
  name: 'VIF',
  title: 'Visual information fidelity',
  summary:
    "The share of the reference's information that the image keeps, on luma at four scales (the pixel-domain form).",
  citation: 'Sheikh and Bovik, IEEE Transactions on Image Processing, 2006',
  kind: 'compared',
  unit: '',
  higherIsBetter: true,
  measure(image, reference) {
    checkSameSize(image, reference);
    checkExtent('VIF', image, 41);
    let x = planeOf(image);
    let y = planeOf(reference);
    let kept = 0;
    let total = 0;
    for (const side of [17, 9, 5, 3]) {
      const window = gaussianWindow(side, side / 5);
      if (side < 17) [x, y] = [x, y].map((plane) => filterValid(plane, window, window, 2));
      const [meanX, meanY, xx, yy, xy] = [x, y, product(x, x), product(y, y), product(x, y)].map(
        (plane) => filterValid(plane, window).data,
      );
      for (let i = 0; i < xx.length; i++) {
        const varianceX = xx[i] - meanX[i] ** 2;
        const varianceY = yy[i] - meanY[i] ** 2;
        const covariance = xy[i] - meanX[i] * meanY[i];
        if (varianceY < TINY) continue;
        total += Math.log1p(varianceY / NOISE);
        if (varianceX < TINY || covariance <= 0) continue;
        const gain = covariance / (varianceY + TINY);
        kept += Math.log1p(
          (gain * gain * varianceY) / (Math.max(TINY, varianceX - gain * covariance) + NOISE),
        );
      }
    }
    if (total === 0)
      throw new InputError(
        'VIF is undefined for a flat reference, which holds no information. Use another metric.',
      );
    return kept / total;
  },
};
