import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { applyChain, parseChain } from '../../src/attacks/chain.ts';
import { buildReport, parseExperiment, planExperiment, runPlan } from '../../src/index.ts';
import { HelperNetworks } from '../../src/networks/helpers/helper-networks.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { pattern } from '../support/pattern.ts';
import { ORACLE, writeRandom } from '../support/published-models.ts';

const root = temporaryFolder();
const CONFIGS = {
  asked: { force_upcast: true },
  declined: { force_upcast: false, scaling_factor: 0.13025 },
  silent: { force_upcast: undefined, scaling_factor: 0.18215 },
  'silent SDXL': { force_upcast: undefined, scaling_factor: 0.13025 },
};
const loadedInHalves = [];
let platform, helpers;
beforeAll(async () => {
  const { small } = ORACLE.autoencoder;
  for (const [name, changes] of Object.entries(CONFIGS))
    writeRandom(join(root, name), { ...small, config: { ...small.config, ...changes } });
  const plain = nodePlatform();
  const cpu = await plain.runtime();
  const load = (spec) => {
    if (spec.name.includes('safetensors')) loadedInHalves.push(spec.usesHalves);
    return cpu.load(spec);
  };
  const gpu = { ...cpu, backend: 'cuda', halfPrecision: true, precision: 'fp16', load };
  platform = { ...plain, runtime: async () => gpu };
  helpers = new HelperNetworks(platform);
});
afterAll(() => helpers.release());

test.each([
  { name: 'AutoencoderRoundTrip' },
  { name: 'EmbeddingAttack', steps: 1 },
  { name: 'LatentRemoval', steps: 1 },
  { name: 'LatentForgery', steps: 1 },
])('$name follows force_upcast, though the same weights are loaded in fp16', async (step) => {
  const image = pattern(32, 32);
  const host = { ...platform, resources: { helpers, cover: async () => image } };
  const halvesUsedBy = async (folder) => {
    const chain = parseChain([{ ...step, model: join(root, folder) }]);
    await applyChain(image, chain, { seed: 0, sample: 0 }, host);
    return loadedInHalves.splice(0);
  };
  await helpers.release();
  const inHalves = await halvesUsedBy('silent');
  expect(new Set(inHalves)).toEqual(new Set([true]));
  expect(await halvesUsedBy('asked')).toEqual(inHalves.map(() => false));
});

test('a report names the precision of each autoencoder', async () => {
  const experiment = parseExperiment({
    version: 1,
    pictures: { unmarked: 'builtin:photographs' },
    dataset: { max_samples: 1 },
    watermarks: ['DwtDct'],
    attacks: Object.fromEntries(
      Object.keys(CONFIGS).map((name) => [
        name,
        [{ name: 'LocalRoundTrip', area: 0.01, model: join(root, name) }],
      ]),
    ),
  });
  const run = await runPlan(await planExperiment(experiment, platform), platform);
  const { environment, methods } = buildReport(run);
  const encoders = environment.precision
    .replaceAll(`${root}/`, '')
    .split('; ')
    .map((group) => [group.slice(0, 4), group.match(/(?<=vae_encoder of )\w+( SDXL)?/g)]);
  expect(encoders).toEqual([
    ['fp16', ['declined', 'silent']],
    ['fp32', ['asked', 'silent SDXL']],
  ]);
  expect(methods).toContain(environment.precision);
});
