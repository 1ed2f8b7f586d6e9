import { Registry } from '../../core/settings/method.ts';
import type { WatermarkMethod } from '../watermark.ts';
import { gaussMarker } from './gauss-marker.ts';
import { gaussianShading } from './gaussian-shading.ts';
import { prc } from './prc/prc.ts';
import { ringId } from './ring-id.ts';
import { robin } from './robin/robin.ts';
import { seal } from './seal/seal.ts';
import { sfw } from './sfw.ts';
import { treeRing } from './tree-ring.ts';
import { videoMark } from './video/video-mark.ts';
import { videoShield } from './video/video-shield.ts';
import { wind } from './wind.ts';

export const watermarks = new Registry<WatermarkMethod>('watermark', [
  treeRing,
  gaussianShading,
  ringId,
  robin,
  wind,
  sfw,
  gaussMarker,
  prc,
  seal,
  videoShield,
  videoMark,
]);
