import { Registry } from '../../core/method.ts';
import { dwtDct, dwtDctSvd } from './dwt.ts';
import type { PixelWatermarkMethod } from './pixel-watermark.ts';

export const pixelWatermarks = new Registry<PixelWatermarkMethod>('watermark', [dwtDct, dwtDctSvd]);
