import type { RgbImage } from '../core/media/image.ts';
import { checkSameSize, type PairMetric } from './metric.ts';

export function psnrOf(image: RgbImage, reference: RgbImage): number {
  checkSameSize(image, reference);
  let squares = 0;
  const [a, b] = [image.data, reference.data];
  for (let i = 0; i < a.length; i++) squares += (a[i] - b[i]) * (a[i] - b[i]);
  return 10 * Math.log10(255 ** 2 / (squares / image.data.length));
}

export const psnr: PairMetric = {
  name: 'PSNR',
  title: 'Peak signal-to-noise ratio',
  summary: '10·log₁₀(255² / mean squared error), over all channels. Infinite for equal images.',
  citation: 'Standard definition, as in scikit-image',
  kind: 'compared',
  unit: 'dB',
  higherIsBetter: true,
  measure: psnrOf,
};
