// Work in the order of a real run, which changes the prompt and the batch between a denoiser's steps.

import { sizeOf } from '../../src/core/math/tensor.ts';
import { Random } from '../../src/core/random/random.ts';
import { invert } from '../../src/diffusion/invert.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { sample } from '../../src/diffusion/sample.ts';
import { normals } from './pattern.ts';

const STEPS = 3;

/** The result of each stage. `onStep` is called with its name after each of its steps. */
export async function mixedWork(platform, name, side, onStep) {
  const model = await openModel(name, platform);
  const settings = { ...model.defaults, width: side, height: side, num_inference_steps: STEPS };
  const networks = new Networks(model, await platform.runtime(), settings);
  const noise = normals(1, sizeOf(networks.noiseShape));
  const found = {};
  const generate = async (stage, prompt) => {
    const request = { noise, prompt, random: new Random(0), tick: () => onStep?.(stage) };
    found[stage] = await sample(networks, {
      ...request,
      settings: { ...settings, guidance_scale: 3 },
    });
  };
  await generate('first', 'a red forest');
  found.encoded = await networks.encode(await networks.decode(noise));
  [found.inverted, , found.invertedAlone] = await invert(
    networks,
    [2, 3, 4].map((seed) => normals(seed, noise.length)),
    { num_inference_steps: STEPS, refinement_steps: 0 },
    () => onStep?.('inverted'),
  );
  await generate('second', 'snow');
  await generate('firstAgain', 'a red forest');
  await networks.release();
  return Object.fromEntries(Object.entries(found).map(([stage, values]) => [stage, [...values]]));
}
