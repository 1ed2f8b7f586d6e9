import { sizeOf } from '../../src/core/math/tensor.ts';
import { Random } from '../../src/core/random/random.ts';
import { invert } from '../../src/diffusion/invert.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { sample } from '../../src/diffusion/sample.ts';
import { normals } from './pattern.ts';

/** A latent from each sampler; DDIM's is then decoded, encoded and inverted. `around` wraps each loop. */
export async function roundTrip(
  platform,
  { model: name, prompt, generation, samplers = [] },
  around = (loop) => loop(),
) {
  const model = await openModel(name, platform);
  const settings = { ...model.defaults, ...generation };
  const networks = new Networks(model, await platform.runtime(), settings);
  const noise = normals(1, sizeOf(networks.latentShape));
  await networks.encodePrompts([prompt, settings.negative_prompt]);
  const found = {};
  for (const sampler of ['ddim', ...samplers]) {
    found[sampler] = await around(() =>
      sample(networks, {
        noise,
        prompt,
        settings: { ...settings, sampler },
        random: new Random(2),
      }),
    );
  }
  found.encoded = await networks.encode(await networks.decode(found.ddim));
  [found.inverted] = await around(() =>
    invert(networks, [found.encoded], {
      num_inference_steps: settings.num_inference_steps,
      refinement_steps: 0,
    }),
  );
  await networks.release();
  return Object.fromEntries(Object.entries(found).map(([stage, values]) => [stage, [...values]]));
}
