import { InputError } from '../core/errors.ts';
import { gaussianWindow, mean } from '../core/math/numbers.ts';
import type { RgbImage } from '../core/media/image.ts';
import { checkSameSize, type PairMetric } from './metric.ts';

const SIDE = 11;
const WINDOW = Float64Array.from(gaussianWindow(SIDE, 1.5));
const C1 = (0.01 * 255) ** 2;
const C2 = (0.03 * 255) ** 2;
/** Windowed means of x, y, x² + y² and xy are interleaved. */
const MOMENTS = 4;

function rowMoments(x: RgbImage, y: RgbImage, start: number, into: Float64Array): void {
  for (let out = 0, first = start; out < into.length; out += MOMENTS, first += 3) {
    let meanX = 0;
    let meanY = 0;
    let squares = 0;
    let product = 0;
    for (let tap = 0; tap < SIDE; tap++) {
      const a = x.data[first + 3 * tap];
      const b = y.data[first + 3 * tap];
      meanX += WINDOW[tap] * a;
      meanY += WINDOW[tap] * b;
      squares += WINDOW[tap] * (a * a + b * b);
      product += WINDOW[tap] * (a * b);
    }
    into[out] = meanX;
    into[out + 1] = meanY;
    into[out + 2] = squares;
    into[out + 3] = product;
  }
}

/** Holds only the last eleven rows, so memory does not grow with the height. */
function channelSimilarity(x: RgbImage, y: RgbImage, channel: number): number {
  const columns = x.width - SIDE + 1;
  const rows = x.height - SIDE + 1;
  const recent = Array.from({ length: SIDE }, () => new Float64Array(MOMENTS * columns));
  const local = new Float64Array(MOMENTS * columns);
  let total = 0;
  for (let row = 0; row < x.height; row++) {
    rowMoments(x, y, row * x.width * 3 + channel, recent[row % SIDE]);
    if (row < SIDE - 1) continue;
    local.fill(0);
    for (let tap = 0; tap < SIDE; tap++) {
      const moments = recent[(row + 1 + tap) % SIDE];
      for (let i = 0; i < local.length; i++) local[i] += WINDOW[tap] * moments[i];
    }
    for (let i = 0; i < local.length; i += MOMENTS) {
      const cross = local[i] * local[i + 1];
      const power = local[i] ** 2 + local[i + 1] ** 2;
      const structure = (2 * (local[i + 3] - cross) + C2) / (local[i + 2] - power + C2);
      total += ((2 * cross + C1) / (power + C1)) * structure;
    }
  }
  return total / (columns * rows);
}

export const ssim: PairMetric = {
  name: 'SSIM',
  title: 'Structural similarity',
  summary: 'The mean over channels and over all 11×11 Gaussian windows (σ = 1.5) inside the image.',
  citation: 'Wang, Bovik, Sheikh and Simoncelli, IEEE Transactions on Image Processing, 2004',
  kind: 'compared',
  unit: '',
  higherIsBetter: true,
  measure(image, reference) {
    checkSameSize(image, reference);
    if (Math.min(image.width, image.height) < SIDE) {
      throw new InputError(
        `SSIM needs ${SIDE}×${SIDE} pixels, but the image is ${image.width}×${image.height}. Use a larger one.`,
      );
    }
    return mean([0, 1, 2].map((channel) => channelSimilarity(image, reference, channel)));
  },
};
