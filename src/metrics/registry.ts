import { Registry } from '../core/method.ts';
import type { Metric } from './metric.ts';
import { psnr } from './psnr.ts';
import { ssim } from './ssim.ts';

export const metrics = new Registry<Metric>('metric', [psnr, ssim]);
