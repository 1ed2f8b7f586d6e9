// A program that uses the installed library. Its argument is a folder with SEAL's two networks.

import { join } from 'node:path';
import * as tidemark from 'tidemark';
import { nodePlatform } from 'tidemark/node';

const platform = nodePlatform({ threads: 1 });
const networks = {
  'seal-captioner': join(process.argv[2], 'vit-gpt2-image-captioning'),
  'seal-sentence-encoder': join(process.argv[2], 'all-MiniLM-L6-v2'),
};
const config = new tidemark.DiffusionConfig({
  platform,
  networks,
  seed: 0,
  num_inference_steps: 2,
});

const latent = await tidemark.AutoWatermark.load('GS', null, config);
const image = await latent.generateWatermarkedMedia('a pine forest');
const seal = await tidemark.AutoWatermark.load('SEAL', { semantic_source: 'captioner' }, config);
const clip = { frames: [image, image], fps: 8 };
const plan = await tidemark.planExperiment(
  tidemark.parseExperiment({
    version: 1,
    pictures: { unmarked: 'builtin:photographs' },
    dataset: { max_samples: 2 },
    watermarks: ['DwtDctSvd'],
  }),
  platform,
);

console.log(
  JSON.stringify({
    latent: await latent.detectWatermarkInMedia(image),
    seal: await seal.detectWatermarkInMedia(image),
    frames: (await new tidemark.MPEG4Compression().edit(clip, { platform })).frames.length,
    pixel: tidemark.buildReport(await tidemark.runPlan(plan, platform)).results[0],
  }),
);
