import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { fromHalves, toHalves } from '../../src/core/math/half.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { loadTokenizer } from '../../src/diffusion/tokenizer.ts';
import {
  checkModel,
  NumericError,
  parseExperiment,
  planExperiment,
  runPlan,
} from '../../src/index.ts';
import { folderFiles } from '../../src/platform/node/files.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { assemble, EXPORTS, toleranceOf } from '../support/exports.ts';
import { fixture, temporaryFolder } from '../support/fixtures.ts';
import { startHub } from '../support/hub.ts';
import { largestGap, normals, spots } from '../support/pattern.ts';
import { roundTrip } from '../support/round-trip.ts';

const root = temporaryFolder();
let hub, platform;
beforeAll(async () => {
  hub = await startHub(root);
  platform = nodePlatform({ cache: join(root, 'cache'), transfers: { endpoint: hub.url } });
});
afterAll(() => hub.close());

test.each(Object.keys(EXPORTS.families))(
  'a %s export from the Hub equals diffusers with every sampler',
  async (family) => {
    assemble(root, family);
    const found = await roundTrip(platform, {
      ...EXPORTS,
      model: `owner/${family}`,
      samplers: ['dpm', 'euler', 'lcm'],
    });
    for (const [stage, wanted] of Object.entries(EXPORTS.families[family].wanted)) {
      expect(largestGap(spots(found[stage], wanted.length), wanted), stage).toBeLessThan(
        toleranceOf(family, stage),
      );
    }
  },
);

test('an encoder that draws noise gives one answer', async () => {
  const model = await openModel(assemble(root, 'sd15'), platform);
  expect(model.parts.vae_encoder.operators).toContain('RandomNormalLike');
  const networks = new Networks(model, await platform.runtime(), { width: 64, height: 64 });
  const planes = normals(1, 3 * 64 * 64);
  expect(await networks.encode(planes)).toEqual(await networks.encode(planes));
});

test.each(['<|endoftext|>', '!'])("tokens equal CLIP's, padded with %s", async (pad) => {
  const { prompts, ids } = fixture('clip_tokens');
  const map = Buffer.from(JSON.stringify({ pad_token: pad }));
  const files = folderFiles('test/fixtures/clip');
  const open = async (path) =>
    path.includes('special') ? { size: map.length, bytes: async () => map } : files.open(path);
  const tokenizer = await loadTokenizer({ open }, 'tokenizer/');
  expect(prompts.map((prompt) => tokenizer.encode(prompt))).toEqual(ids[pad]);
});

test('half precision survives a round trip, and rounds to the nearest', () => {
  const all = Uint16Array.from({ length: 65536 }, (_, bits) => bits).filter(
    (bits) => (bits & 0x7fff) <= 0x7c00,
  );
  expect(largestGap(toHalves(fromHalves(all)), all)).toBe(0);
  expect([...fromHalves(Uint16Array.of(0x3c00, 0xc000, 1, 0x7bff))]).toEqual([
    1,
    -2,
    2 ** -24,
    65504,
  ]);
  fc.assert(
    fc.property(fc.float({ min: 2 ** -14, max: 65504, noNaN: true }), (value) => {
      expect(
        Math.abs(fromHalves(toHalves(Float32Array.of(value)))[0] / value - 1),
      ).toBeLessThanOrEqual(2 ** -11);
    }),
  );
});

const plan = (model, generation) =>
  planExperiment(
    parseExperiment({
      version: 1,
      model,
      generation,
      dataset: { max_samples: 1 },
      watermarks: [{ algorithm_name: 'GS', hw_copy: 2 }],
    }),
    platform,
  );

test('sizes that a model cannot make are refused with the reason', async () => {
  await expect(plan(assemble(root, 'fixed'), { width: 64 })).rejects.toThrow(
    /exported for 96×64 alone/,
  );
  await expect(plan(assemble(root, 'sd15'), { width: 72 })).rejects.toThrow(/multiples of 16/);
});

test('broken folders name the file and the remedy', async () => {
  const folder = assemble(join(root, 'broken'), 'sd15');
  const graph = join(folder, 'unet/model.onnx');
  rmSync(join(folder, 'unet/weights.pb'));
  await expect(openModel(folder, platform)).rejects.toThrow(/needs its weights, "weights.pb"/);
  writeFileSync(
    graph,
    readFileSync(graph, 'latin1').replaceAll('weights.pb', '../ghts.pb'),
    'latin1',
  );
  await expect(openModel(folder, platform)).rejects.toThrow(/outside its folder/);
  writeFileSync(graph, readFileSync(graph).subarray(0, 5000));
  await expect(openModel(folder, platform)).rejects.toThrow(
    /unet\/model.onnx: this is not a whole ONNX file/,
  );
  writeFileSync(graph, 'version https://git-lfs.github.com/spec/v1\n');
  await expect(openModel(folder, platform)).rejects.toThrow(/git lfs pull/);
});

test('NaN from a network stops the run with advice, and fails the check', async () => {
  const folder = assemble(join(root, 'nan'), 'sd15');
  const weights = join(folder, 'unet/weights.pb');
  writeFileSync(weights, readFileSync(weights).fill(255));
  await expect(runPlan(await plan(folder, { num_inference_steps: 2 }), platform)).rejects.toThrow(
    NumericError,
  );
  expect(await checkModel(folder, platform)).toMatchObject({
    passed: false,
    report: expect.stringMatching(/FAILED: .*unet gave NaN.*Lower/),
  });
});

test('the pocket model passes its check', async () => {
  expect((await checkModel('pocket', platform)).report).toMatch(
    /timestep float32\[batch\][^]*bit accuracy (1|0\.9)[^]*PASSED$/,
  );
});
