import { afterAll, beforeAll, expect, test } from 'vitest';
import { closePlugins, loadPlugins } from '../../../src/cli/plugins.ts';
import { readableReport } from '../../../src/cli/readable.ts';
import { range } from '../../../src/core/math/numbers.ts';
import { parseExperiment } from '../../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../../src/evaluation/experiment/planner.ts';
import { memoryStore } from '../../../src/evaluation/pipeline/stores.ts';
import { renderOutput } from '../../../src/evaluation/report/outputs.ts';
import { paperFiles } from '../../../src/evaluation/report/paper.ts';
import { buildReport } from '../../../src/evaluation/report/report.ts';
import { mergeShards } from '../../../src/evaluation/runs/merge.ts';
import { readShard, writeShard } from '../../../src/evaluation/runs/run-file.ts';
import { runPlan, WHOLE } from '../../../src/evaluation/runs/run.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { temporaryFolder } from '../../support/fixtures.ts';
import { writeFiles } from '../../support/plugins.ts';

const folder = temporaryFolder();
const platform = nodePlatform();

async function run(fields, options = {}) {
  const plan = await planExperiment(parseExperiment({ version: 1, ...fields }), platform);
  const done = await runPlan(plan, platform, options);
  return { ...done, identity: plan.identity, shard: options.shard ?? WHOLE };
}

// A picture is one grey level, which its prompt names: "marked unmarked". The attacks darken it.
beforeAll(() =>
  loadPlugins({
    plugin: [
      writeFiles(folder, {
        'grey.js': `
          const grey = (level) => ({ width: 2, height: 2, data: new Uint8ClampedArray(12).fill(level) });
          const generate = (prompt, seed, marked) => grey(prompt.split(' ')[marked ? 0 : 1]);
          export const WATERMARKS = [
            { name: 'Score', generate, detect: ({ data }) => data[0] },
            { name: 'P', generate, detect: ({ data: [score] }) => ({ score, p_value: score > 50 ? 0.01 : 0.011 }) },
          ];
          export const ATTACKS = [
            { name: 'Darken', parameters: { by: 0 }, apply: ({ data }, seed, { by }) => grey(data[0] - by) },
            { name: 'Dip', parameters: { by: 0 }, apply: ({ data }, seed, { by }) => grey(by % 32 > 2 ? 0 : data[0]) },
          ];`,
      }),
    ],
  }),
);
afterAll(closePlugins);

const GREY = {
  dataset: { prompts: ['60 1', '62 2', '64 3', '66 55', '68 5', '200 6', '9 7'] },
  watermarks: ['Score', 'P'],
  attacks: {
    Darken: [{ name: 'Darken', by: { from: 0, to: 32 } }],
    Dip: [{ name: 'Dip', by: { from: 0, to: 32 } }],
  },
  quality: { attack_metrics: ['PSNR'] },
};

test('a picture is lost by its p-value, or else by the threshold of the clean negatives', async () => {
  const done = await run(GREY);
  const report = buildReport(done);
  const [byScore, dip, byP] = report.breaking_points;
  const counts = { n: 7, n_never_broken: 1, n_never_detected: 1, monotonic: true };
  // The highest negative is 55, so the five others break at 5, 7, 9, 11 and 13, or 5 later by P's rule.
  expect(byScore).toMatchObject({ watermark: 'Score', attack: 'Darken', median: 9, ...counts });
  expect(byScore.threshold).toBe(report.results[0].threshold);
  expect(byScore.cost.PSNR).toBeCloseTo(20 * Math.log10(255 / 9), 9);
  expect(byP).toMatchObject({ watermark: 'P', median: 14, ci: [null, null], ...counts });
  expect(dip).toMatchObject({ median: 3, n_recovered: 6, monotonic: false });
  expect(report.notes.join()).toMatch(/P was not detected in 1 of 7.*P under Dip is not monotonic/);
  expect(report.methods).toContain('Darken(by=0 to 32)');
  expect(readableReport(report)).toMatch(/Score +Darken +by +9 +unbounded +29.05 +7 +1 +1 +0/);
  const files = paperFiles(done);
  expect(files['tables/breaking-points.tex']).toMatch(/^P & .*Dip \(not monotonic\).* & by & 3 &/m);
  expect(files['breaking-strengths.csv']).toContain('P,Darken,0,,broken,9,10,0,28.13');
  expect(files['charts/survival-0-Darken.svg']).toContain(
    'Median breaking point of Score: 9; P: 14.',
  );
  const html = await renderOutput('report.html', done, memoryStore(), platform);
  expect(html).toContain('Survival under Dip');
  expect(html).not.toMatch(/undefined|NaN|\[object/);
});

test('shards give the breaking points of the whole run, though only one has its highest negative', async () => {
  const shards = [];
  for (const index of range(2)) {
    const shard = await run(GREY, { shard: { index, count: 2 } });
    shards.push([`shard ${index}`, readShard(writeShard(shard))]);
  }
  const whole = await run(GREY);
  await closePlugins();
  expect(buildReport(mergeShards(shards)).breaking_points).toEqual(
    buildReport(whole).breaking_points,
  );
});

test('a search that was stopped goes on from its stored work, and agrees with a sweep', async () => {
  const store = memoryStore();
  const noise = (sigma) => ({
    dataset: { max_samples: 1 },
    generation: { num_inference_steps: 2 },
    detection: { attack_negatives: false, target_fpr: 1e-9 },
    quality: { attack_metrics: [] },
    watermarks: ['GS'],
    attacks: { Noise: [{ name: 'GaussianNoise', sigma }] },
  });
  const search = noise({ from: 0, to: 224 });
  const stop = new AbortController();
  const onProgress = ({ share }) => share > 0.7 && stop.abort();
  await expect(run(search, { store, signal: stop.signal, onProgress })).rejects.toThrow();
  const resumed = await run(search, { store });
  const [{ probes }] = resumed.records[0].searches;
  expect(resumed.work.generations).toBe(0);
  expect(resumed.work.inversions).toBeGreaterThan(0);
  expect(resumed.work.inversions).toBeLessThan(probes.length);
  const [{ median }] = buildReport(resumed).breaking_points;
  const sweep = await run(noise([median - 7, median]));
  const swept = sweep.records[0].scores.filter(({ marked }) => marked);
  expect(swept.map(({ detection }) => detection.p_value > 1e-9)).toEqual([false, false, true]);
});
