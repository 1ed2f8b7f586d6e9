import { readdirSync, statSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { sum } from '../../src/core/math/numbers.ts';
import { Random } from '../../src/core/random/random.ts';
import { loadDataset } from '../../src/datasets/spec.ts';
import { CATALOGUE } from '../../src/diffusion/catalogue.ts';
import { invert } from '../../src/diffusion/invert.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { sample } from '../../src/diffusion/sample.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { fixture } from '../support/fixtures.ts';
import { largestGap, normals, spots } from '../support/pattern.ts';

const platform = nodePlatform();
let model, networks;
beforeAll(async () => {
  model = await openModel('pocket', platform);
  networks = new Networks(model, await platform.runtime(), model.defaults);
});

test('tokens, sampling, decoding, encoding and inversion equal diffusers', async () => {
  const { prompt, steps, tokens, ...wanted } = fixture('pocket');
  expect(model.tokenizer.encode(prompt)).toEqual(tokens);
  const settings = { ...model.defaults, num_inference_steps: steps };
  const latent = await sample(networks, {
    noise: normals(1),
    prompt,
    settings,
    random: new Random(0),
  });
  const picture = await networks.decode(latent);
  const encoded = await networks.encode(picture);
  const [inverted] = await invert(networks, [encoded], {
    num_inference_steps: steps,
    refinement_steps: 0,
  });
  for (const [name, values] of Object.entries({ latent, picture, encoded, inverted })) {
    expect(largestGap(spots(values), wanted[name]), name).toBeLessThan(1e-3);
  }
});

test('the text encoder tells 32 scenes apart, however they are asked for', async () => {
  const { prompts } = await loadDataset({ name: 'pocket-prompts', max_samples: 5000 }, platform);
  expect(new Set(prompts).size).toBe(1280);
  const scenes = (await networks.encodePrompts(prompts.slice(0, 256))).map((states) => {
    const code = states.slice(-48, -16);
    return code.indexOf(Math.max(...code));
  });
  expect(new Set(scenes).size).toBe(32);
  expect(scenes).toEqual(scenes.map((_, i) => scenes[i % 32]));
});

test('the folder is within 12 MB, and the catalogue states its defaults', () => {
  const files = readdirSync('models/pocket', { recursive: true });
  expect(sum(files.map((file) => statSync(`models/pocket/${file}`).size))).toBeLessThan(12e6);
  expect(CATALOGUE[0].defaults).toEqual(model.defaults);
});
