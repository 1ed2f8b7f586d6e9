import { Registry } from '../../core/settings/method.ts';
import { dwtDct, dwtDctSvd } from './dwt.ts';
import type { PixelWatermarkMethod } from './pixel-watermark.ts';
import { rivaGan } from './rivagan/rivagan.ts';

export const pixelWatermarks = new Registry<PixelWatermarkMethod>('watermark', [
  dwtDct,
  dwtDctSvd,
  rivaGan,
]);
