import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { memoryStore } from '../../../src/evaluation/pipeline/stores.ts';
import { mergeShards } from '../../../src/evaluation/runs/merge.ts';
import { readShard, writeShard } from '../../../src/evaluation/runs/run-file.ts';
import { readScores } from '../../../src/evaluation/runs/score-table.ts';
import {
  buildReport,
  CancelledError,
  parseExperiment,
  planExperiment,
  renderOutput,
  runPlan,
} from '../../../src/index.ts';
import { folderStore, nodePlatform } from '../../../src/platform/node/index.ts';
import { temporaryFolder } from '../../support/fixtures.ts';

const platform = nodePlatform();
const folder = temporaryFolder();
const noise = [{ name: 'GaussianNoise', sigma: 10 }];
const base = {
  version: 1,
  dataset: { prompts: ['=1+1 <script>a forest</script>', 'a brick wall'] },
  generation: { num_inference_steps: 8 },
  watermarks: [{ algorithm_name: 'GS', wm_key: 987654321 }, 'TR'],
  attacks: { noise },
  metrics: ['PSNR'],
};
const run = async (changes, options) =>
  runPlan(
    await planExperiment(parseExperiment({ ...base, ...changes }), platform),
    platform,
    options,
  );

const store = memoryStore();
let first;
beforeAll(async () => {
  first = await run({}, { store });
});

test('unmarked pictures and their inversions serve every watermark', () => {
  expect(first.work).toEqual({ generations: 6, inversions: 12, denoiser_passes: 6 * 16 + 12 * 8 });
});

test('marks survive generation, an attack and inversion', () => {
  const { results } = buildReport(first);
  expect(results.map(({ watermark, attack, auc }) => [watermark, attack, auc])).toEqual([
    ['GS', 'none', 1],
    ['GS', 'noise', 1],
    ['TR', 'none', 1],
    ['TR', 'noise', 1],
  ]);
  expect(results[0].mean_marked.bit_acc).toBeGreaterThan(0.95);
});

test('running again computes nothing and changes nothing', async () => {
  const again = await run({}, { store });
  expect(again.work).toEqual({ generations: 0, inversions: 0, denoiser_passes: 0 });
  expect(again.records).toEqual(first.records);
});

test('a new attack generates nothing, and leaves the other scores as they were', async () => {
  const { work, records } = await run({ attacks: { mask: [{ name: 'Mask' }], noise } }, { store });
  expect(work).toMatchObject({ generations: 0, inversions: 6 });
  expect(records[1].scores.filter(({ attack }) => attack !== 'mask')).toEqual(
    first.records[1].scores,
  );
});

test('a new label or detector computes nothing, but a new key or seed does', async () => {
  const one = { dataset: { ...base.dataset, max_samples: 1 }, attacks: {} };
  const renamed = [{ algorithm_name: 'TR', label: 'Rings', detector_type: 'l1_distance' }];
  expect((await run({ ...one, watermarks: renamed }, { store })).work.denoiser_passes).toBe(0);
  expect((await run({ ...one, watermarks: ['GS'] }, { store })).work.generations).toBe(1);
  expect((await run({ ...one, watermarks: ['TR'], seed: 1 }, { store })).work.generations).toBe(2);
});

test('negatives can be left clean, and the report says so', async () => {
  const report = buildReport(await run({ detection: { attack_negatives: false } }, { store }));
  expect(report.results[1].mean_unmarked_score).toBe(report.results[0].mean_unmarked_score);
  expect(report.notes.join()).toMatch(/not attacked/);
});

test('a cancelled run and its shards end with the same records', async () => {
  const [fresh, stop] = [memoryStore(), new AbortController()];
  const shards = [0, 1].map((index) => ({ index, count: 2 }));
  const onProgress = ({ share }) => share > 0.7 && stop.abort();
  await expect(
    run({}, { store: fresh, shard: shards[1], signal: stop.signal, onProgress }),
  ).rejects.toThrow(CancelledError);
  const saved = [];
  for (const shard of shards.toReversed()) {
    saved.push([
      `folder ${shard.index}`,
      readShard(writeShard({ ...(await run({}, { store: fresh, shard })), identity: 'a', shard })),
    ]);
  }
  expect(saved[0][1].work.generations).toBe(0);
  expect(mergeShards(saved).records).toEqual(first.records);
  expect(() => mergeShards(saved.slice(1))).toThrow(/missing shard 1\/2/);
  expect(() => mergeShards([saved[0], ['other', { ...saved[1][1], identity: 'b' }]])).toThrow(
    /other is from another experiment/,
  );
});

test('outputs hold no secret, and prompts stay text', async () => {
  const [csv, json, html] = await Promise.all(
    ['scores.csv', 'report.json', 'report.html'].map((name) =>
      renderOutput(name, first, store, platform),
    ),
  );
  for (const text of [csv, json, html]) expect(text).not.toContain('987654321');
  expect(csv).toContain(`"'=1+1 <script>`);
  expect(readScores(csv).unmarked).toEqual(
    first.records.flatMap(({ scores }) =>
      scores.filter((s) => !s.marked).map((s) => s.detection.score),
    ),
  );
  expect(html).not.toMatch(/<script|https?:/);
  expect(html.match(/<img src="data:image\/jpeg/g)).toHaveLength(8);
});

test('a damaged stage file counts as absent', async () => {
  const files = folderStore(folder);
  await files.put('abcd', Uint8Array.of(1, 2, 3));
  expect([...(await files.get('abcd'))]).toEqual([1, 2, 3]);
  const paths = readdirSync(folder, { recursive: true }).map((path) => join(folder, path));
  writeFileSync(
    paths.find((path) => statSync(path).isFile()),
    'not what was put',
  );
  expect(await files.get('abcd')).toBeUndefined();
});
