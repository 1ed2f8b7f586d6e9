/** The engine's two loops on blank latents, for benchmarks that look only at their work. */

import type { Runtime } from '../../src/core/host/runtime.ts';
import { range } from '../../src/core/math/numbers.ts';
import { sizeOf } from '../../src/core/math/tensor.ts';
import type { Tick } from '../../src/core/progress.ts';
import { Random } from '../../src/core/random/random.ts';
import { invert } from '../../src/diffusion/invert.ts';
import type { Model } from '../../src/diffusion/model.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { sample, type SampleRequest } from '../../src/diffusion/sample.ts';

/** `side` is the picture's, in pixels. */
export async function withNetworks<T>(
  model: Model,
  runtime: Runtime,
  side: number,
  work: (networks: Networks) => Promise<T>,
): Promise<T> {
  const networks = new Networks(model, runtime, { width: side, height: side });
  try {
    return await work(networks);
  } finally {
    await networks.release();
  }
}

export function sampleGuided(
  networks: Networks,
  prompt: string,
  steps: number,
  callbacks: Pick<SampleRequest, 'tick' | 'preview'> = {},
): Promise<Float32Array> {
  const settings = { ...networks.model.defaults, num_inference_steps: steps, guidance_scale: 7.5 };
  const noise = new Float32Array(sizeOf(networks.noiseShape));
  return sample(networks, { noise, prompt, settings, random: new Random(0), ...callbacks });
}

export function invertBlanks(
  networks: Networks,
  count: number,
  steps: number,
  tick?: Tick,
): Promise<Float32Array[]> {
  const latents = range(count).map(() => new Float32Array(sizeOf(networks.noiseShape)));
  const settings = { num_inference_steps: steps, refinement_steps: 0, decoder_steps: 0 };
  return invert(networks, latents, settings, tick);
}
