import { renameSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { applyChain, parseChain } from '../../src/attacks/chain.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { memoryStore } from '../../src/evaluation/pipeline/stores.ts';
import { buildReport } from '../../src/evaluation/report/report.ts';
import { measureGroups } from '../../src/evaluation/runs/group-metrics.ts';
import { mergeShards } from '../../src/evaluation/runs/merge.ts';
import { runPlan } from '../../src/evaluation/runs/run.ts';
import { clipFeatures, clipScore } from '../../src/metrics/clip.ts';
import { metrics } from '../../src/metrics/registry.ts';
import { lengthsByRaft, movements } from '../../src/metrics/video/motion.ts';
import { TIMM_INCEPTION } from '../../src/networks/helpers/catalogue.ts';
import { HelperNetworks } from '../../src/networks/helpers/helper-networks.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { captionDescriber } from '../../src/watermarks/latent/seal/captioner.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { startHub } from '../support/hub.ts';
import { assembleCaptioner, assembleHelper, NETWORKS } from '../support/networks.ts';
import { largestGap, pattern, rolled, spots } from '../support/pattern.ts';

const [root, { wanted, prompt }] = [temporaryFolder(), NETWORKS];
const platform = nodePlatform({ cache: temporaryFolder() });
let sources, tools;
beforeAll(() => {
  const ids = ['clip', 'dino', 'inception', 'inception-timm', 'raft', 'rife', 'musiq', 'codec'];
  sources = Object.fromEntries(ids.map((id) => [id, assembleHelper(root, id)]));
  tools = new HelperNetworks(platform, sources);
});
const [photo, clip] = [
  pattern(301, 200),
  { frames: [0, 3, 6].map((shift) => rolled(pattern(96, 64), shift)), fps: 8 },
];
afterAll(() => tools.release());

test('CLIP equals PyTorch, with its preprocessing and a prompt that must be cut', async () => {
  expect(largestGap(await clipFeatures.extract(photo, tools), wanted.embedding)).toBeLessThan(1e-4);
  expect(
    largestGap(
      [
        await clipScore.measure(photo, prompt, tools),
        await clipScore.measure(photo, 'a forest', tools),
      ],
      wanted.scores,
    ),
  ).toBeLessThan(1e-4);
});

test.each(['FID', 'FID-timm'])('the features and logits of %s equal PyTorch', async (name) => {
  const found = spots(await metrics.get(name).extractor.extract(photo, tools));
  expect(largestGap(found, wanted[name]) / Math.max(...wanted[name])).toBeLessThan(1e-3);
});

test.each([
  'SubjectConsistency',
  'BackgroundConsistency',
  'MotionSmoothness-RIFE',
  'ImagingQuality-MUSIQ224',
])('%s equals PyTorch', async (name) => {
  expect(await metrics.get(name).measure(clip, tools)).toBeCloseTo(wanted[name], 5);
});

test("RAFT's movements equal PyTorch", async () => {
  const found = await movements(clip, lengthsByRaft, tools);
  expect(
    largestGap(
      found.map((value, i) => value / wanted.movements[i]),
      [1, 1],
    ),
  ).toBeLessThan(1e-3);
});

test("an exported codec equals CompressAI's forward pass", async () => {
  const attacked = await applyChain(
    photo,
    parseChain([{ name: 'NeuralCodecCompression' }]),
    { seed: 0, sample: 0 },
    { ...platform, studio: { tools } },
  );
  expect(new Set(wanted.codec).size).toBeGreaterThan(20);
  expect(largestGap(spots(attacked.data), wanted.codec)).toBeLessThanOrEqual(1);
});

const base = {
  version: 1,
  dataset: { max_samples: 3 },
  generation: { num_inference_steps: 2 },
  watermarks: ['TR'],
  detection: { enabled: false },
};
const run = async (changes, options, on = platform) =>
  runPlan(await planExperiment(parseExperiment({ ...base, ...changes }), on), on, options);

test('offline, a metric says what it needs and the rest of the run finishes', async () => {
  const { quality } = buildReport(await run({ metrics: ['CLIPScore', 'FID', 'PSNR'] }));
  expect(quality).toMatchObject([
    {
      marked: null,
      reason: expect.stringMatching(/needs the network "clip" \(610 MB from Xenova/),
    },
    { marked: null, reason: expect.stringMatching(/models\.export\.inception.*-timm/) },
    { marked: expect.any(Number), n: 3 },
  ]);
});

test('a network is fetched on first use, and FID states its count and its bias', async () => {
  assembleHelper(root, 'clip', 'clip-vit-base-patch32');
  const hub = await startHub(root);
  const online = nodePlatform({ cache: temporaryFolder(), transfers: { endpoint: hub.url } });
  const report = buildReport(
    await run({ metrics: ['CLIPScore', 'CLIP-FID'] }, {}, online).finally(hub.close),
  );
  expect(report.quality).toMatchObject([
    { marked: expect.any(Number), unmarked: expect.any(Number) },
    { marked: expect.any(Number), unmarked: null, n: 3 },
  ]);
  expect(report.notes.join(' ')).toMatch(
    /CLIP-FID is from 3 pictures.*biased.*reference of CLIP-FID is the unmarked pictures/,
  );
});

test('Inception is found under either of its published names', async () => {
  const published = temporaryFolder();
  const folder = assembleHelper(published, 'inception-timm', 'inception_v3_Opset17_timm');
  renameSync(`${folder}/inception_v3_Opset17.onnx`, `${folder}/inception_v3_Opset17_timm.onnx`);
  const hub = await startHub(published);
  const online = nodePlatform({ cache: temporaryFolder(), transfers: { endpoint: hub.url } });
  const opened = await new HelperNetworks(online).open(TIMM_INCEPTION).finally(hub.close);
  expect(opened.identity).toBe((await tools.open(TIMM_INCEPTION)).identity);
});

test("SEAL's captioner and sentence encoder equal PyTorch, and mark pictures", async () => {
  const [meanings, hub] = [assembleCaptioner(root), await startHub(root)];
  const online = nodePlatform({ cache: temporaryFolder(), transfers: { endpoint: hub.url } });
  const { describe } = await captionDescriber(online).finally(hub.close);
  const found = [...(await describe(photo)), ...(await describe(clip.frames[0]))];
  expect(largestGap(found, meanings)).toBeLessThan(1e-4);

  const changes = {
    dataset: { max_samples: 1 },
    watermarks: [{ algorithm_name: 'SEAL', semantic_source: 'captioner' }],
    detection: {},
  };
  expect(buildReport(await run(changes, {}, online)).results).toMatchObject([
    { n_marked: 1, substitute: expect.stringContaining('ViT-GPT2') },
  ]);
});

test("group metrics of merged shards equal those of one run, and name the user's network", async () => {
  const [store, changes] = [
    memoryStore(),
    {
      metrics: ['CLIP-FID', 'CLIPImageScore'],
      networks: { clip: sources.clip },
      dataset: { file: 'test/fixtures/photos.parquet', max_samples: 4 },
    },
  ];
  const whole = await run(changes, { store });
  const shards = [];
  for (const shard of [0, 1].map((index) => ({ index, count: 2 })))
    shards.push(['', { ...(await run(changes, { store, shard })), identity: '', shard }]);
  expect(await measureGroups(mergeShards(shards).records, store)).toEqual(whole.groups);
  expect(buildReport(whole).quality).toMatchObject(
    [0, 1].map(() => ({
      marked: expect.any(Number),
      unmarked: expect.any(Number),
      network: expect.stringContaining("user's file"),
    })),
  );
});
