import { mean } from '../../core/math/numbers.ts';
import { cosine } from '../../core/math/tensor.ts';
import { crop, type RgbImage } from '../../core/media/image.ts';
import { cover } from '../../core/pixels/resize.ts';
import { mapSeries } from '../../core/queue.ts';
import { CLIP_NETWORK, DINO, DINOV2, LPIPS_NETWORK } from '../../networks/helpers/catalogue.ts';
import type { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import { IMAGENET } from '../../networks/helpers/tensors.ts';
import { centreTensor, clipFeatures } from '../clip.ts';
import { dinov2Features } from '../dinov2.ts';
import { lpipsFeatures } from '../lpips.ts';
import type { Extractor, VideoMetric } from '../metric.ts';
import { checkFrames, VBENCH } from './frames.ts';

/** The mean cosine of each frame with the one before it and with the first. */
function consistency(extract: Extractor['extract']): VideoMetric['measure'] {
  return async (clip, helpers) => {
    checkFrames(clip, 2);
    const first = await extract(clip.frames[0], helpers);
    let previous = first;
    const values = await mapSeries(clip.frames.slice(1), async (frame) => {
      const before = previous;
      const now = await extract(frame, helpers);
      previous = now;
      return (Math.max(0, cosine(now, before)) + Math.max(0, cosine(now, first))) / 2;
    });
    return mean(values);
  };
}

async function classToken(frame: RgbImage, helpers: HelperNetworks): Promise<Float32Array> {
  const states = await helpers.run(DINO, {
    inputs: [centreTensor(frame, IMAGENET, helpers)],
    output: 'last_hidden_state',
  });
  // 14×14 patches follow the class token.
  return states.subarray(0, states.length / 197);
}

const lpipsAt =
  (side: number, keep: number): Extractor['extract'] =>
  (frame, helpers) => {
    const whole = Math.round(side / keep);
    const scaled = cover(
      frame,
      { width: whole, height: whole },
      'bicubic',
      helpers.platform.kernels,
    );
    return lpipsFeatures.extract(
      crop(scaled, { x: (whole - side) >> 1, y: (whole - side) >> 1, width: side, height: side }),
      helpers,
    );
  };

export const consistencyMetrics: VideoMetric[] = [
  {
    ...VBENCH,
    name: 'SubjectConsistency',
    title: 'Subject consistency',
    summary: "How alike DINO's class token stays from frame to frame.",
    needs: DINO,
    measure: consistency(classToken),
  },
  {
    ...VBENCH,
    name: 'SubjectConsistency-DINOv2-S',
    title: 'Subject consistency, on DINOv2',
    summary: "The same rule on the class token of DINOv2 ViT-S/14, in place of VBench's DINO.",
    needs: DINOV2,
    measure: consistency(dinov2Features.extract),
  },
  {
    ...VBENCH,
    name: 'SubjectConsistency-LPIPS',
    title: 'Subject consistency, offline',
    summary: 'The same rule on the LPIPS features of the middle half of each side.',
    needs: LPIPS_NETWORK,
    measure: consistency(lpipsAt(128, 0.5)),
  },
  {
    ...VBENCH,
    name: 'BackgroundConsistency',
    title: 'Background consistency',
    summary: "How alike CLIP's embedding stays from frame to frame.",
    needs: CLIP_NETWORK,
    measure: consistency(clipFeatures.extract),
  },
  {
    ...VBENCH,
    name: 'BackgroundConsistency-LPIPS',
    title: 'Background consistency, offline',
    summary: 'The same rule on the LPIPS features of the whole frame at 64×64.',
    needs: LPIPS_NETWORK,
    measure: consistency(lpipsAt(64, 1)),
  },
];
