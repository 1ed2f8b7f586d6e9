import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { closePlugins, loadPlugins } from '../../src/cli/plugins.ts';
import { checkModel } from '../../src/evaluation/diagnostics/check-model.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { memoryStore } from '../../src/evaluation/pipeline/stores.ts';
import { checkInputs } from '../../src/evaluation/plugin-check/check-inputs.ts';
import { checkPlugin } from '../../src/evaluation/plugin-check/check-plugin.ts';
import { buildReport } from '../../src/evaluation/report/report.ts';
import { runPlan } from '../../src/evaluation/runs/run.ts';
import { AutoWatermark, DiffusionConfig } from '../../src/index.ts';
import { loadPlugin } from '../../src/plugin-loader/index.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { modelPlugin } from '../support/model-plugin.ts';
import { platform } from '../support/pixel-watermarks.ts';
import { writeFiles } from '../support/plugins.ts';
import { runFields, scoresOf } from '../support/runs.ts';

const folder = temporaryFolder();
const log = join(folder, 'calls.log');

let record;
beforeAll(async () => {
  const plugin = [
    writeFiles(folder, { 'models.js': modelPlugin(log) }),
    'plugins/starters/latent.js',
  ];
  [{ record }] = await loadPlugins({ plugin });
});
afterAll(closePlugins);

async function callsOf(work) {
  writeFileSync(log, '');
  const result = await work();
  const lines = readFileSync(log, 'utf8').split('\n').filter(Boolean);
  return { result, calls: lines.map((line) => JSON.parse(line)) };
}

const two = { dataset: { max_samples: 2 } };
const plan = (fields, options) =>
  planExperiment(
    parseExperiment({ version: 1, watermarks: ['GS'], ...two, ...fields }),
    platform,
    options,
  );
const captioned = { algorithm_name: 'SEAL', caption: 'a lighthouse', k_value: 256 };

describe("a plugin's model", () => {
  test.each([
    ['Channels16', ['TR', 'GS', 'RI', 'SFW', 'GM', captioned, 'MyLatentMark']],
    [
      'Channels1',
      ['TR', 'GS', 'GM', 'PRC', { algorithm_name: 'WIND', num_noises: 64, num_groups: 8 }],
    ],
  ])('%s carries each watermark that marks the start noise', async (model, watermarks) => {
    const run = await runFields({ model, ...two, watermarks });
    const { results, work } = buildReport(run);
    expect(results.map(({ auc }) => auc)).toEqual(watermarks.map(() => 1));
    for (const { marked, detection, watermark } of scoresOf(run))
      if (marked) expect(detection.is_watermarked, watermark).toBe(true);
    const pictures = 2 * (1 + watermarks.length);
    expect(work).toEqual({ generations: pictures, inversions: pictures, denoiser_passes: 0 });
  });

  test('draws one picture to show its size, and a second run calls nothing', async () => {
    const store = memoryStore();
    const fields = { model: 'Odd', watermarks: [{ algorithm_name: 'GS', hw_copy: 4 }] };
    const run = async () => runPlan(await plan(fields, { cache: store }), platform, { store });
    const first = await callsOf(run);
    expect(first.calls.filter(([name]) => name === 'generate')).toHaveLength(5);
    expect(first.result.experiment.generation).toEqual({ width: 20, height: 20 });
    expect(buildReport(first.result).methods).toContain('2 samples, with no prompt and seed 0');
    expect((await callsOf(run)).calls).toEqual([]);
    const again = await plan(JSON.parse(JSON.stringify(first.result.experiment)), { cache: store });
    expect(again.identity).toBe((await plan(fields)).identity);
  });

  test('gets pictures of its own size, and the result says that one was fitted', async () => {
    const attacks = { Half: [{ name: 'Resize', scale: 0.5, restore: false }] };
    const { result, calls } = await callsOf(() =>
      runFields({ model: 'Small', ...two, watermarks: ['GS'], attacks }),
    );
    expect(new Set(calls.flatMap(([name, width]) => (name === 'invert' ? width : [])))).toEqual(
      new Set([32]),
    );
    expect(scoresOf(result).find(({ attack }) => attack === 'Half').detection.fit).toContain(
      '32×32',
    );
  });

  test("takes an experiment's settings in the parameters of those names", async () => {
    const fields = { generation: { num_inference_steps: 12 }, detection: { refinement_steps: 2 } };
    const { result, calls } = await callsOf(() =>
      runFields({ model: 'Tuned', ...two, watermarks: ['GS'], ...fields }),
    );
    expect(calls.findLast(([name]) => name === 'generate')[2]).toMatchObject({
      num_inference_steps: 12,
      guidance_scale: 3.5,
      shift: 3,
    });
    expect(calls.at(-1)[2]).toMatchObject({ num_inversion_steps: 12, refinement_steps: 2 });
    const { methods } = buildReport(result);
    expect(methods).toContain('with 12 steps, guidance 3.5 and seed 0');
    expect(methods).toContain("after 12 steps of the plugin's own inversion, with 2 fixed-point");
    expect(methods).toContain('Tuned ran with shift=3.');
    expect(methods).not.toMatch(/DDIM|undefined/);
  });

  test('reports its progress up to the end', async () => {
    const shares = [];
    await runFields(
      { model: 'Small', ...two, watermarks: ['GS'] },
      { onProgress: ({ share }) => shares.push(share) },
    );
    expect([...new Set(shares)].filter(Boolean)).toEqual(
      [1, 2, 3, 4, 5, 6, 7, 8].map((step) => step / 8),
    );
  });

  test("draws an attacker's pictures as a task, before the samples' progress goes on", async () => {
    const seen = [];
    const attacks = { Mean: [{ name: 'AverageRemoval', num_images: 4 }] };
    await runFields(
      { model: 'Small', ...two, watermarks: ['GS'], attacks },
      { onProgress: (each) => seen.push(each) },
    );
    const ofTask = seen.filter(({ task }) => task === 'averaging pictures of GS');
    expect([...new Set(ofTask.map(({ share }) => share))]).toEqual([0, 0.25, 0.5, 0.75, 1]);
    const shares = seen.flatMap(({ task, share }) => (task ? [] : share));
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(shares.at(-1)).toBe(1);
  });

  test('makes clips from fewer frames of noise, and is given whole ones to invert', async () => {
    const attacks = { Shorter: [{ name: 'FrameRateAdapter', source_fps: 8, target_fps: 6 }] };
    const watermarks = ['VideoShield', 'VideoMark'];
    const { result, calls } = await callsOf(() =>
      runFields({ model: 'Clips', ...two, watermarks, attacks }),
    );
    expect(new Set(calls.map(([, frames]) => frames))).toEqual(new Set([9]));
    const { results, notes } = buildReport(result);
    expect(results.map(({ auc }) => auc)).toEqual([1, 1, 1, 1]);
    expect(notes.join(' ')).toMatch(
      /9 frames from 3 frames of noise.*3×3×32×32, so VideoShield ran with k_f=3/,
    );
  });

  test('marks and detects single pictures through the library', async () => {
    const mark = await AutoWatermark.load(
      'GS',
      undefined,
      new DiffusionConfig({ platform, model: 'Small' }),
    );
    const picture = await mark.generateWatermarkedMedia('a lighthouse');
    expect(await mark.detectWatermarkInMedia(picture)).toMatchObject({
      bit_acc: 1,
      is_watermarked: true,
    });
  });

  test('passes the check of a model', async () => {
    const { passed, report } = await checkModel('Small', platform);
    expect(passed, report).toBe(true);
    expect(report).toMatch(/Noise: 3×32×32\nDevice: an abacus/);
  });
});

test.each([
  [
    { watermarks: ['ROBIN'] },
    /ROBIN needs the denoiser itself, but Small .* only generate and invert\. Choose/,
  ],
  [{ watermarks: ['VideoShield'] }, /marks video, but the model draws single images/],
  [{ model: 'Clips' }, /marks single images, but the model makes video/],
  [
    { attacks: { A: [{ name: 'DiffusionPurification' }] } },
    /needs a model's own networks.*Give the attack a "model"/,
  ],
  [
    { model: 'pocket', attacks: { A: [{ name: 'DiffusionPurification', model: 'Small' }] } },
    /Small is a plugin's model/,
  ],
  [{ vae: 'stabilityai/sd-vae-ft-mse' }, /Leave out vae/],
  [{ generation: { width: 64 } }, /generation\.width: Small has a width of 32/],
  [{ generation: { num_frames: 8 } }, /draws single images/],
  [{ generation: { guidance_scale: 0 } }, /generation\.guidance_scale would have no effect/],
  [{ model: 'Tuned', generation: { sampler: 'ddim' } }, /generation\.sampler would have no effect/],
  [
    { detection: { num_inference_steps: 5 } },
    /detection\.num_inference_steps would have no effect/,
  ],
  [{ model: 'Shapeless' }, /Shapeless in models\.js has no noise_shape/],
  [{ model: 'Batched' }, /noise_shape must be .* with no batch/],
  [{ model: 'Misstated' }, /Misstated\.generate .* 32×32 for one of 64×64/],
  [{ model: 'Overflows' }, /Overflows\.invert .* NaN/],
])('%j is refused with the reason', async (fields, reason) => {
  await expect(
    runFields({ model: 'Small', ...two, watermarks: ['GS'], ...fields }),
  ).rejects.toThrow(reason);
});

test('an attack that names a model of its own runs on the pictures of a plugin', async () => {
  const attacks = { Coded: [{ name: 'AutoencoderRoundTrip', model: 'pocket' }] };
  const run = await runFields({
    model: 'Small',
    dataset: { max_samples: 1 },
    watermarks: ['GS'],
    attacks,
  });
  const [clean, coded] = scoresOf(run).filter(({ marked }) => marked);
  expect(coded.detection.score).toBeLessThan(clean.detection.score);
});

test('the check of a plugin finds a model that draws at random', async () => {
  const methods = record.methods.filter(({ name }) => ['Small', 'Random'].includes(name));
  const findings = await checkPlugin({ ...record, methods }, checkInputs(platform));
  expect(findings.map(({ method, check, outcome }) => `${method} ${check} ${outcome}`)).toEqual([
    'Small seed passed',
    'Small inversion passed',
    'Random seed failed',
    'Random inversion failed',
  ]);
});

test('a report needs no plugin, and an edit of the plugin changes the run', async () => {
  const source = readFileSync('plugins/starters/model.js', 'utf8');
  const runs = [];
  for (const text of [source, source.replace('CONTRAST = 32', 'CONTRAST = 16')]) {
    const plugin = await loadPlugin(writeFiles(folder, { 'starter.js': text }));
    expect(plugin.models).toEqual(['MyModel']);
    runs.push(
      await runFields({ model: 'MyModel', ...two, watermarks: ['GS'] }).finally(plugin.close),
    );
  }
  expect(runs[0].environment.model_identity).not.toBe(runs[1].environment.model_identity);
  const { results, methods, notes } = buildReport(runs[0]);
  expect(results).toMatchObject([{ auc: 1 }]);
  expect(methods).toContain("after the plugin's own inversion.");
  expect(notes.join(' ')).toContain('MyModel came from the plugin starter.js');
  expect(() => parseExperiment(runs[0].experiment)).toThrow(/needs the plugin "starter.js"/);
});

test("a plugin's MODELS may be something else, and no model may take a listed name", async () => {
  const attack = "export const ATTACKS = [{ name: 'Same', apply: (image) => image }];";
  const other = await loadPlugin(
    writeFiles(folder, { 'other.js': `${attack} export const MODELS = ['a', { generate() {} }];` }),
  );
  await other.close();
  expect(other.models).toEqual([]);
  const taken = "export const MODELS = [{ name: 'pocket', generate() {}, invert() {} }];";
  await expect(loadPlugin(writeFiles(folder, { 'taken.js': taken }))).rejects.toThrow(
    /"pocket" is taken by Tidemark/,
  );
});

test.each([
  ['FluxPipeline', {}],
  ['StableDiffusion3Pipeline', { 'tokenizer/vocab.json': {}, 'tokenizer/merges.txt': '' }],
])('a folder of a %s is sent to the adapter', async (_class_name, files) => {
  const model = join(folder, _class_name);
  writeFiles(model, { 'model_index.json': { _class_name }, ...files });
  await expect(plan({ model })).rejects.toThrow(/which runs in a terminal, through a plugin/);
});
