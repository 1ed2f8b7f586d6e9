import { beforeAll, expect, test } from 'vitest';
import { clamp } from '../../src/core/math/numbers.ts';
import { cosine } from '../../src/core/math/tensor.ts';
import { Random } from '../../src/core/random/random.ts';
import { encodeImage, invert } from '../../src/diffusion/invert.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { sample } from '../../src/diffusion/sample.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { normals } from '../support/pattern.ts';

const platform = nodePlatform();
let model, networks;
beforeAll(async () => {
  model = await openModel('pocket', platform);
  networks = new Networks(model, await platform.runtime(), model.defaults);
});
const noise = normals(5);
let latent;
beforeAll(async () => {
  latent = await sample(networks, {
    noise,
    prompt: '',
    settings: { ...model.defaults, guidance_scale: 1 },
    random: new Random(0),
  });
});

test('fixed-point refinement comes closer to the exact inverse', async () => {
  const errorAt = async (refinement_steps) =>
    1 -
    cosine(
      noise,
      (await invert(networks, [latent], { num_inference_steps: 20, refinement_steps }))[0],
    );
  expect(await errorAt(3)).toBeLessThan((await errorAt(0)) / 2);
});

test("decoder inversion comes closer to the picture's own latent", async () => {
  const planes = (await networks.decode(latent)).map((value) => clamp(value, -1, 1));
  const errorAt = async (rounds) => 1 - cosine(latent, await encodeImage(networks, planes, rounds));
  expect(await errorAt(5)).toBeLessThan((await errorAt(0)) / 2);
});
