/** The pocket model's stages one by one, for measurements that look between them. */

import { sizeOf } from '../../src/core/math/tensor.ts';
import { fromPlanes, type RgbImage, toPlanes } from '../../src/core/media/image.ts';
import { randomFor } from '../../src/core/random/random.ts';
import { type Extent, invert } from '../../src/diffusion/invert.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { sample } from '../../src/diffusion/sample.ts';
import type { InversionSettings } from '../../src/diffusion/settings.ts';
import { applyChain, parseChain } from '../../src/index.ts';
import { readText } from '../../src/networks/model-files.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';

const platform = nodePlatform({ threads: 1 });
const model = await openModel('pocket', platform);
const generation = model.defaults;
const inversion = {
  num_inference_steps: generation.num_inference_steps,
  refinement_steps: 0,
  decoder_steps: 0,
};
const networks = new Networks(model, await platform.runtime(), generation);
const prompts = (await readText(platform.bundled('pocket'), 'prompts.txt')).trim().split('\n');

/** For `createWatermark`. */
export const context = {
  shape: networks.latentShape,
  modelContext: { platform, model, generation, inversion },
};

export function noiseOf(index: number): Float32Array {
  return randomFor({ seed: 0, sample: index }, 'noise').normals(sizeOf(context.shape));
}

/** The clean latent of a sample's prompt. */
export function denoise(noise: Float32Array, index: number): Promise<Float32Array> {
  const random = randomFor({ seed: 0, sample: index }, 'sampler');
  return sample(networks, { noise, prompt: prompts[index], settings: generation, random });
}

export async function decode(latent: Float32Array): Promise<RgbImage> {
  return fromPlanes(await networks.decode(latent), generation.width, generation.height);
}

export function encode(image: RgbImage): Promise<Float32Array> {
  return networks.encode(toPlanes(image));
}

export async function recover(
  latent: Float32Array,
  changes: Partial<InversionSettings> & Extent = {},
): Promise<Float32Array> {
  return (await invert(networks, [latent], { ...inversion, ...changes }))[0];
}

export function attack(image: RgbImage, step: object): Promise<RgbImage> {
  return applyChain(image, parseChain([step]), { seed: 0, sample: 0 }, platform);
}
