// What the examples share. SAMPLES, STEPS and MODEL in the environment change the size of the job.

import { AutoWatermark, DiffusionConfig, PocketPromptsDataset } from 'tidemark';
import { nodePlatform } from 'tidemark/node';

const { SAMPLES = 16, STEPS = 12, MODEL } = process.env;

export const dataset = new PocketPromptsDataset({ max_samples: Number(SAMPLES) });
export const diffusion_config = new DiffusionConfig({
  platform: nodePlatform(),
  model: MODEL,
  seed: 0,
  num_inference_steps: Number(STEPS),
});
export const watermark = await AutoWatermark.load('TR', { diffusion_config });
