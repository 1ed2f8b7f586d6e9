// Video quality after frames are swapped, by the measures that need no download.

import {
  AutoWatermark,
  DirectVideoQualityAnalysisPipeline,
  FrameSwap,
  MotionSmoothnessAnalyzer,
  SubjectConsistencyAnalyzer,
} from 'tidemark';
import { dataset, diffusion_config } from './setup.ts';

const pipeline = new DirectVideoQualityAnalysisPipeline({
  dataset,
  watermarked_video_editor_list: [new FrameSwap({ p: 0.5 })],
  analyzers: [
    new SubjectConsistencyAnalyzer({ network: 'offline' }),
    new MotionSmoothnessAnalyzer({ network: 'offline' }),
  ],
});
const { watermarked, unwatermarked } = await pipeline.evaluate(
  await AutoWatermark.load('VideoShield', { diffusion_config }),
);

export const result = { watermarked, unwatermarked };
console.log(result);
