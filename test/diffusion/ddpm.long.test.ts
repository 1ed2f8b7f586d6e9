import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { Random } from '../../src/core/random/random.ts';
import { CATALOGUE } from '../../src/diffusion/catalogue.ts';
import { ModelGradients } from '../../src/diffusion/gradients.ts';
import { invert } from '../../src/diffusion/invert.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { sample } from '../../src/diffusion/sample.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { renderOutput } from '../../src/evaluation/report/outputs.ts';
import { buildReport } from '../../src/evaluation/report/report.ts';
import { runPlan } from '../../src/evaluation/runs/run.ts';
import { memoryStore } from '../../src/index.ts';
import { ModelCache } from '../../src/lab/background/model-cache.ts';
import { GradientNetworks } from '../../src/networks/gradients/gradient-networks.ts';
import { folderFiles } from '../../src/platform/node/files.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { createWatermark, parseWatermark } from '../../src/watermarks/spec.ts';
import { commandLineInProcess } from '../support/cli.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { largestGap, normals, relativeGap, spots } from '../support/pattern.ts';
import { DDPM, fetchPublished, ORACLE, writeRandom } from '../support/published-models.ts';
import { realHubPlatform } from '../support/real-networks.ts';

const root = temporaryFolder();
const platform = nodePlatform({ cache: join(root, 'cache') });
const small = join(root, 'small');
beforeAll(() => void writeRandom(small, ORACLE.ddpm.small, { nested: true }));

/** Each stage's largest difference from diffusers. */
async function gapsFrom({ steps, wanted }, model, gapOf) {
  const networks = new Networks(model, await platform.runtime(), model.defaults);
  const backward = new GradientNetworks(platform);
  const noise = normals(1, 3 * 32 * 32);
  const found = {};
  for (const sampler of ['ddim', 'euler', 'dpm'].filter((name) => name in wanted)) {
    const settings = { ...model.defaults, sampler, num_inference_steps: steps };
    found[sampler] = await sample(networks, { noise, prompt: '', settings, random: new Random(0) });
  }
  [found.inverted] = await invert(networks, [found.ddim], {
    num_inference_steps: steps,
    refinement_steps: 0,
  });
  found.gradient = await new ModelGradients(networks, backward).denoiserGradient(
    { latent: noise, conditioning: {}, timestep: ORACLE.timestep },
    normals(3, noise.length),
  );
  await backward.release();
  await networks.release();
  return Object.keys(wanted).map((stage) => [stage, gapOf(spots(found[stage], 96), wanted[stage])]);
}

function expectBelow(limit, gaps) {
  for (const [stage, gap] of gaps) expect.soft(gap, stage).toBeLessThan(limit);
}

const plan = (fields, host = platform) =>
  planExperiment(
    parseExperiment({ version: 1, model: small, watermarks: ['GS'], ...fields }),
    host,
  );

describe('sampling, inversion and gradients equal diffusers', () => {
  test('on the published weights', async ({ skip }) => {
    const { file, refusal } = await fetchPublished(DDPM);
    skip(refusal !== undefined, refusal);
    const model = await openModel(DDPM, realHubPlatform());
    const gaps = await gapsFrom(ORACLE.ddpm.published, model, largestGap);
    console.log(gaps.join('; '));
    expectBelow(1e-3, gaps);
    expect(file.size / CATALOGUE.find(({ id }) => id === DDPM).bytes).toBeCloseTo(1, 2);
  });

  // Random weights do not denoise, so their latents grow large.
  test('on random weights in the published architecture', async () => {
    const model = await openModel(writeRandom(join(root, 'random'), ORACLE.ddpm.random), platform);
    expectBelow(1e-3, await gapsFrom(ORACLE.ddpm.random, model, relativeGap));
    expect(model.defaults).toEqual(CATALOGUE.find(({ id }) => id === DDPM).defaults);
  });

  test("with several heads, a cosine schedule and today's folders", async () => {
    expectBelow(
      1e-3,
      await gapsFrom(ORACLE.ddpm.small, await openModel(small, platform), relativeGap),
    );
  });
});

test("one pass of the architecture for 256×256 equals diffusers', and every watermark takes its noise", async () => {
  const folder = writeRandom(join(root, 'large'), ORACLE.ddpm.large);
  const watermarks = ['TR', 'GS', 'RI', 'ROBIN', 'WIND', 'SFW', 'GM'];
  const { model, watermarks: created } = await plan({ model: folder, watermarks });
  expect(created.filter(({ adapted }) => adapted)).toHaveLength(4);
  const networks = new Networks(model, await platform.runtime(), model.defaults);
  const query = { latent: normals(1, 3 * 256 * 256), conditioning: {} };
  const [output] = await networks.denoise([query], ORACLE.timestep, 1);
  await networks.release();
  expect(largestGap(spots(output, 96), ORACLE.ddpm.large.denoised)).toBeLessThan(1e-3);
});

describe('latent watermarks on noise of 3×32×32', () => {
  const shape = [3, 32, 32];
  const context = { seed: { seed: 0, sample: 0 }, random: new Random(0) };

  test.each([
    ['TR', { w_channel: 2 }],
    ['RI', { ring_watermark_channel: [2] }],
    ['ROBIN', { w_channel: 2, w_up_radius: 14 }],
    ...['GS', 'WIND', 'GM', 'PRC'].map((name) => [name, undefined]),
    [{ algorithm_name: 'SEAL', caption: 'a cat' }, undefined],
  ])('%j finds its mark, and names what it adapted', async (given, adapted) => {
    const watermark = await createWatermark(parseWatermark(given), { shape });
    const plain = normals(1, 3072);
    const marked = watermark.latentHook?.write(plain) ?? watermark.embed(plain, context);
    const detection = watermark.detect(marked, {});
    expect(watermark.adapted).toEqual(adapted);
    expect(Boolean(detection.adapted)).toBe(Boolean(adapted));
    expect(detection.is_watermarked).toBe(true);
    expect(watermark.detect(normals(2, 3072), {}).is_watermarked).toBe(false);
  });

  test("a value of the user's stays, and Stable Diffusion's noise adapts nothing", async () => {
    const create = (settings, size) =>
      createWatermark(parseWatermark({ algorithm_name: 'ROBIN', ...settings }), { shape: size });
    expect((await create({ w_channel: 1 }, shape)).adapted).toEqual({ w_up_radius: 14 });
    await expect(create({ w_up_radius: 20 }, shape)).rejects.toThrow(/w_up_radius 20 does not fit/);
    for (const side of [60, 64, 96])
      expect((await create({}, [4, side, side])).adapted).toBeUndefined();
  });
});

test.each([
  [{ watermarks: ['SFW'] }, /SFW needs a latent of at least 44×44/],
  [{ watermarks: ['SEAL'] }, /reads no prompts. Give SEAL a caption/],
  [{ watermarks: [{ algorithm_name: 'ROBIN', gradient_steps: 4 }] }, /no hiding prompt/],
  [{ generation: { guidance_scale: 7.5 } }, /nothing can guide it/],
  ...['AutoencoderRoundTrip', 'EmbeddingAttack', 'LatentRemoval', 'LatentForgery'].map((name) => [
    { attacks: { A: [{ name }] } },
    /has no autoencoder to attack with.*sd-vae-ft-mse/,
  ]),
])('%j is refused before the run', (fields, message) =>
  expect(plan(fields)).rejects.toThrow(message),
);

test.each([
  ['unet/config.json', { in_channels: 1, out_channels: 1 }, /rules out grey pictures/],
  ['unet/config.json', { time_embedding_type: 'fourier' }, /time_embedding_type is "fourier"/],
  ['model_index.json', { vqvae: ['diffusers', 'VQModel'] }, /the part vqvae is not implemented/],
])('%s with %j is refused', async (path, changes, message) => {
  const folder = writeRandom(join(root, Object.keys(changes)[0]), ORACLE.ddpm.small, {
    nested: true,
  });
  const base = path.startsWith('unet') ? ORACLE.ddpm.small.config : {};
  writeFileSync(join(folder, path), JSON.stringify({ ...base, ...changes }));
  await expect(openModel(folder, platform)).rejects.toThrow(message);
});

test('a run needs no prompts, takes attacks with the denoiser, and its report says how the model ran', async () => {
  const store = memoryStore();
  const steps = { steps: 1, inversion_steps: 2 };
  const planned = await plan({
    dataset: { max_samples: 2 },
    generation: { num_inference_steps: 3 },
    watermarks: ['TR', { algorithm_name: 'ROBIN', calibration_pictures: 8, optimisation_steps: 2 }],
    attacks: {
      Regeneration: [{ name: 'DiffusionPurification' }],
      Reprompting: [{ name: 'RepromptForgery' }],
      Imprint: [{ name: 'ImprintRemoval', ...steps }],
      Forgery: [{ name: 'ImprintForgery', ...steps }],
    },
  });
  const run = await runPlan(planned, platform, { store });
  const { results, notes, methods, environment } = buildReport(run);
  expect(new Set(results.map(({ mean_score }) => mean_score)).size).toBe(10);
  expect(run.records.map(({ prompt }) => prompt)).toEqual(['', '']);
  expect(environment.adapted_defaults.TR).toEqual({ w_channel: 2 });
  expect(notes.join(' ')).toMatch(/asks for clip_sample.*3×32×32, so TR ran with w_channel=2/);
  expect(notes.join(' ')).not.toMatch(/had no effect/);
  expect(methods).toMatch(/adapted to w_channel=2.*for 2 samples, with no prompt.*clip_sample/);
  expect(await renderOutput('report.html', run, store, platform)).toMatch(
    /<img src="data:image\/png[^>]*class="small"/,
  );
});

test('the count of samples is not that of the default prompts', async () => {
  expect((await plan({ dataset: { max_samples: 2000 } })).dataset.prompts).toHaveLength(2000);
});

test.each([false, true])("the page imports a DDPM's folder (nested: %s)", async (nested) => {
  const folder = writeRandom(join(root, `picked-${nested}`), ORACLE.ddpm.small, { nested });
  const paths = (await folderFiles(folder).list()).filter((path) => path.includes('.'));
  const picked = paths.map((path) => [
    `mine-${nested}/${path}`,
    new File([readFileSync(join(folder, path))], path),
  ]);
  const name = await new ModelCache(async () => platform).import(picked, () => undefined);
  expect(name).toBe(`local:mine-${nested}`);
  const stored = await openModel(name, { ...platform, transfers: undefined });
  expect(stored.identity).toBe((await openModel(small, platform)).identity);
});

describe('the command line', () => {
  const { call, tidemark } = commandLineInProcess(root);
  const options = ['--model', 'small', '--steps', '2', '--watermark', 'TR'];

  test('generates with no prompt, and detects', async () => {
    const made = await tidemark('generate', ...options, '--out', 'a.png');
    expect(made).toMatchObject({ width: 32, precision: 'fp32' });
    expect(made).not.toHaveProperty('prompt');
    expect(JSON.stringify(await tidemark('detect', ...options, 'a.png'))).toContain('w_channel=2');
  });

  test('says that a prompt has no effect, and still asks other models for one', async () => {
    const { stderr } = await call('generate', ...options, '--prompt', 'a cat', '--out', 'b.png');
    expect(stderr).toMatch(/reads no prompts, so those that were given had no effect/);
    expect(await call('generate', '--watermark', 'TR', '--out', 'c.png')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/--prompt is missing/),
    });
  });
});
