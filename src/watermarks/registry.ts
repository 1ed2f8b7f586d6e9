import { Registry } from '../core/method.ts';
import { gaussianShading } from './gaussian-shading.ts';
import { treeRing } from './tree-ring.ts';
import type { WatermarkMethod } from './watermark.ts';

export const watermarks = new Registry<WatermarkMethod>('watermark', [treeRing, gaussianShading]);
