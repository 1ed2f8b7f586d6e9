import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { mergeShards } from '../../../src/evaluation/runs/merge.ts';
import {
  attacks,
  buildReport,
  memoryStore,
  parseExperiment,
  planExperiment,
  runPlan,
} from '../../../src/index.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { temporaryFolder } from '../../support/fixtures.ts';

const root = temporaryFolder();
const platform = nodePlatform({ directory: root });
const base = {
  version: 1,
  dataset: { max_samples: 2 },
  generation: { num_inference_steps: 2 },
  watermarks: ['GS'],
};
const plan = (changes, on = platform) =>
  planExperiment(parseExperiment({ ...base, ...changes }), on);
const identityOf = async (changes) => (await plan(changes)).identity;

test("a run's identity follows the content of the user's files, not their paths", async () => {
  const codec = 'models/pocket/vae_decoder/model.onnx';
  const files = { a: codec, b: codec, c: 'models/pocket/vae_encoder/model.onnx' };
  const photos = { a: 'cat', b: 'cat', c: 'wren' };
  for (const name of ['a', 'b', 'c']) {
    mkdirSync(join(root, name));
    cpSync(files[name], join(root, name, 'inception.onnx'));
    cpSync(`models/photographs/${photos[name]}.jpg`, join(root, name, '1.jpg'));
  }
  for (const changesFor of [
    (name) => ({ metrics: ['FID'], networks: { inception: `${name}/inception.onnx` } }),
    (name) => ({ dataset: { prompts: ['a cat'], images: name } }),
  ]) {
    const [a, b, c] = await Promise.all(
      ['a', 'b', 'c'].map((name) => identityOf(changesFor(name))),
    );
    expect([a === b, a === c]).toEqual([true, false]);
  }
  writeFileSync(join(root, 'prompts.txt'), 'a cat');
  expect(await identityOf({ dataset: { file: 'prompts.txt' } })).toBe(
    await identityOf({ dataset: { prompts: ['a cat'] } }),
  );
});

test("a run's identity follows keys, options and the versions of methods", async () => {
  const flipped = { attacks: { flipped: [{ name: 'Flip' }] } };
  const identities = [
    await identityOf(flipped),
    await identityOf({ ...flipped, watermarks: [{ algorithm_name: 'GS', wm_key: 1 }] }),
    await identityOf({ ...flipped, detection: { protocol: 'published' } }),
  ];
  const flip = attacks.get('Flip');
  flip.version = 2;
  identities.push(await identityOf(flipped).finally(() => delete flip.version));
  expect(new Set(identities).size).toBe(4);
});

test('a stage from another device is not reused, and a merged run says that it mixes devices', async () => {
  const runtime = { ...(await platform.runtime()), backend: 'cuda', description: 'a GPU' };
  const gpu = { ...platform, host: 'another host', runtime: async () => runtime };
  const store = memoryStore();
  const shardOn = async (on, index) => {
    const planned = await plan({}, on);
    const shard = { index, count: 2 };
    return { ...(await runPlan(planned, on, { store, shard })), identity: planned.identity, shard };
  };
  const first = await shardOn(platform, 0);
  expect((await shardOn(gpu, 0)).work).toEqual(first.work);
  expect((await shardOn(gpu, 0)).work.denoiser_passes).toBe(0);

  const second = await shardOn(gpu, 1);
  const { environment, notes } = buildReport(
    mergeShards([
      ['a', first],
      ['b', second],
    ]),
  );
  expect(environment).toMatchObject({
    backend: 'cpu; cuda',
    machines: [{ host: platform.host }, { host: 'another host' }],
  });
  expect(notes.join()).toContain('mixes devices: cpu, cuda (a GPU)');
  expect(buildReport(first).notes.join()).not.toContain('mixes');
  const older = { ...second, environment: { ...second.environment, tidemark: '0.1.0' } };
  expect(() =>
    mergeShards([
      ['a', first],
      ['b', older],
    ]),
  ).toThrow(/b is from Tidemark 0.1.0/);
});
