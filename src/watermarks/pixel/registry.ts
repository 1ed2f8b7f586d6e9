import { Registry } from '../../core/method.ts';
import type { PixelWatermarkMethod } from './pixel-watermark.ts';

export const pixelWatermarks = new Registry<PixelWatermarkMethod>('watermark', []);
