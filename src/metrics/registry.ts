import { Registry } from '../core/settings/method.ts';
import { brisque } from './brisque.ts';
import { clipImageScore, clipScore } from './clip.ts';
import { fsim } from './fsim.ts';
import { groupMetrics } from './group.ts';
import { lpips, lpipsDiversity } from './lpips.ts';
import type { Metric } from './metric.ts';
import { niqe } from './niqe.ts';
import { psnr } from './psnr.ts';
import { ssim } from './ssim.ts';
import { consistencyMetrics } from './video/consistency.ts';
import { imagingMetrics } from './video/imaging.ts';
import { motionMetrics } from './video/motion.ts';
import { vif } from './vif.ts';

export const metrics = new Registry<Metric>('metric', [
  psnr,
  ssim,
  lpips,
  vif,
  fsim,
  niqe,
  brisque,
  lpipsDiversity,
  clipScore,
  clipImageScore,
  ...groupMetrics,
  ...consistencyMetrics,
  ...motionMetrics,
  ...imagingMetrics,
]);
