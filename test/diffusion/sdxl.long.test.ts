import { mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { sizeOf } from '../../src/core/math/tensor.ts';
import { Random } from '../../src/core/random/random.ts';
import { invert } from '../../src/diffusion/invert.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { sample } from '../../src/diffusion/sample.ts';
import { modelNotes } from '../../src/evaluation/experiment/plan-notes.ts';
import { denoiserSize } from '../../src/lab/background/denoiser-size.ts';
import { describePrecision } from '../../src/networks/precision.ts';
import { changeConfig, SDXL, writeCheckpoint } from '../support/checkpoints.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { startHubPlatform } from '../support/hub-platform.ts';
import { largestGap, normals, spots } from '../support/pattern.ts';

const FIRST = SDXL.cases['DDIM, guided away from zeros'];
const TURBO = SDXL.cases["Turbo's own scheduler in one step"];
const INDEX = 'unet/diffusion_pytorch_model.safetensors.index.json';
const SHARD = 'unet/diffusion_pytorch_model-00002-of-00003.safetensors';
const root = temporaryFolder();
let hub, platform, cpu;
beforeAll(async () => {
  ({ hub, platform, cpu } = await startHubPlatform(root));
});
afterAll(() => hub.close());

function write(name, options = {}, { files } = FIRST) {
  const folder = writeCheckpoint(join(root, name), 'sdxl', options);
  for (const [path, content] of Object.entries(files))
    writeFileSync(join(folder, path), JSON.stringify(content));
  return folder;
}

const gap = (found, wanted) => largestGap(spots(found, wanted.length), wanted);

async function generate(networks, { prompt, settings }) {
  const latent = await sample(networks, {
    prompt,
    noise: Float32Array.from(normals(1, sizeOf(networks.noiseShape))),
    settings: { ...networks.model.defaults, ...settings },
    random: new Random(0),
  });
  const picture = (await networks.decode(latent)).map((value) => Math.max(-1, Math.min(1, value)));
  return { latent, picture };
}

/** The largest difference from the pipeline's latent and picture. */
async function largestError(name, wanted = FIRST, runtime = cpu) {
  const networks = new Networks(await openModel(name, platform), runtime, SDXL.size);
  const { latent, picture } = await generate(networks, wanted);
  await networks.release();
  return Math.max(gap(latent, wanted.latent), gap(picture, wanted.picture));
}

test.each(Object.keys(SDXL.cases))("%s equals diffusers' pipeline", async (name) => {
  const wanted = SDXL.cases[name];
  // diffusers makes each scheduler from Turbo's config, which in a checkpoint names the ancestral one.
  const folder = write(name, {}, name.startsWith('Turbo') ? TURBO : wanted);
  expect(await largestError(folder, wanted)).toBeLessThan(1e-3);
});

test("encoding and inversion equal diffusers' pipeline", async () => {
  const networks = new Networks(await openModel(write('inverted'), platform), cpu, SDXL.size);
  const encoded = await networks.encode((await generate(networks, FIRST)).picture);
  const settings = { num_inference_steps: 3, refinement_steps: 0, decoder_steps: 0 };
  const [inverted] = await invert(networks, [encoded], settings);
  await networks.release();
  expect(gap(encoded, SDXL.inversion.encoded)).toBeLessThan(1e-3);
  expect(gap(inverted, SDXL.inversion.inverted)).toBeLessThan(1e-3);
});

test("Turbo's inversion equals diffusers' pipeline in 2 and 4 steps", async () => {
  const open = async (folder) => new Networks(await openModel(folder, platform), cpu, SDXL.size);
  const [base, turbo] = [await open(write('first')), await open(write('trailing', {}, TURBO))];
  const encoded = await base.encode((await generate(base, FIRST)).picture);
  for (const steps of [2, 4]) {
    const settings = { num_inference_steps: steps, refinement_steps: 0, decoder_steps: 0 };
    const [inverted] = await invert(turbo, [encoded], settings);
    expect(gap(inverted, SDXL.turbo_inversions[steps])).toBeLessThan(1e-3);
  }
  await Promise.all([base.release(), turbo.release()]);
});

test('Turbo is known by its scheduler, and reports say what is untried or departs', async () => {
  const base = await openModel(write('base'), platform);
  expect(base.defaults).toMatchObject({ sampler: 'ddim', guidance_scale: 5, width: 32 });
  const turbo = await openModel(write('turbo', {}, TURBO), platform);
  expect(turbo.defaults).toMatchObject({ sampler: 'euler', num_inference_steps: 1 });
  const notesOf = (model, given = {}) =>
    modelNotes(model, { ...model.defaults, ...given }, [], false).join('\n');
  expect(notesOf(base)).toMatch(/^.*only on random weights\.$/);
  expect(notesOf(turbo)).toBe(notesOf(base));
  expect(notesOf(turbo, { num_inference_steps: 2 })).toMatch(/ancestral, was replaced by Euler,/);
  expect(notesOf(turbo, { sampler: 'ddim' })).toMatch(/replaced by DDIM/);
  const own = notesOf(turbo, { sampler: 'euler_ancestral', num_inference_steps: 2 });
  expect(own).toMatch(/inversion cannot retrace/);
  expect(own).not.toMatch(/replaced/);
});

test('force_zeros_for_empty_prompt is part of the identity', async () => {
  const other = write('no-zeros', {}, SDXL.cases['guidance away from the empty prompt']);
  const { identity } = await openModel(write('zeros'), platform);
  expect((await openModel(other, platform)).identity).not.toBe(identity);
});

test("force_upcast keeps SDXL's autoencoder in fp32, and any that is given as vae", async () => {
  const gpu = { halfPrecision: true, precision: 'fp16' } as const;
  const precisionOf = async (folder, vae?) =>
    describePrecision(
      Object.entries((await openModel(folder, platform, undefined, vae)).parts),
      gpu,
    );
  const [upcast, mended] = ['upcast', 'mended'].map((name) => write(name, { dtype: 'F16' }));
  changeConfig(mended, 'vae', { force_upcast: false });
  expect(await precisionOf(upcast)).toMatch(/unet; fp32 for vae_encoder and vae_decoder$/);
  expect(await precisionOf(mended)).toBe('fp16');
  expect(await precisionOf(upcast, join(mended, 'vae'))).toBe('fp16');
  expect(await precisionOf(mended, join(upcast, 'vae'))).toMatch(/fp32 for vae_encoder/);
  const older = writeCheckpoint(join(root, 'older'), 'sd1', { dtype: 'F16' });
  changeConfig(older, 'vae', { force_upcast: true });
  expect(await precisionOf(older)).toBe('fp16');
  expect(await precisionOf(older, join(older, 'vae'))).toMatch(/fp32 for vae_encoder/);
  await expect(precisionOf(upcast, join(older, 'vae'))).rejects.toThrow(/autoencoder of SDXL/);

  const decode = async (folder, runtime) => {
    const networks = new Networks(await openModel(folder, platform), runtime, SDXL.size);
    const planes = await networks.decode(
      Float32Array.from(normals(1, sizeOf(networks.noiseShape))),
    );
    await networks.release();
    return planes;
  };
  const halves = { ...cpu, backend: 'cuda', ...gpu };
  const wanted = await decode(upcast, cpu);
  expect(largestGap(await decode(upcast, halves), wanted)).toBeLessThan(5e-6);
  expect(largestGap(await decode(mended, halves), wanted)).toBeGreaterThan(1e-5);
});

test('shards are read in place, or one tensor at a time if they lie in different folders', async () => {
  const folder = write('shards', { shards: 3, older: true });
  const specs = [];
  const runtime = { ...cpu, load: (spec) => (specs.push(spec), cpu.load(spec)) };
  expect(await largestError(folder, FIRST, runtime)).toBeLessThan(1e-3);
  expect(specs.flatMap(({ externalData }) => externalData)).toEqual([]);
  mkdirSync(join(root, 'elsewhere'));
  renameSync(join(folder, SHARD), join(root, 'elsewhere/blob'));
  symlinkSync(join(root, 'elsewhere/blob'), join(folder, SHARD));
  expect(await largestError(folder)).toBeLessThan(1e-3);
});

test('fp16 shards come from the Hub, open again without it, and all count in the estimate', async () => {
  write('hub', { shards: 3, dtype: 'F16', variant: '.fp16' });
  expect(await largestError('owner/hub')).toBeLessThan(1e-3);
  const model = await openModel('owner/hub', { ...platform, transfers: undefined });
  const { parameters } = await denoiserSize('owner/hub', model, SDXL.size, platform.files);
  const counts = Object.values<number[]>(SDXL.shapes.unet).map(sizeOf);
  expect(parameters).toBe(counts.reduce((a, b) => a + b));
});

test('a shard that is cut, repeated, missing or outside the folder is named', async () => {
  const folder = write('broken', { shards: 3 });
  const refuses = (message) => expect(openModel(folder, platform)).rejects.toThrow(message);
  writeFileSync(join(folder, SHARD), readFileSync(join(folder, SHARD)).subarray(0, -10));
  await refuses(/00002-of-00003.safetensors: the file is cut short/);
  writeFileSync(join(folder, SHARD), readFileSync(join(folder, SHARD.replace('2', '1'))));
  await refuses(/is in \S+00001-of\S+ and in \S+00002-of/);
  rmSync(join(folder, SHARD));
  await refuses(/00002-of-00003.safetensors is missing/);
  writeFileSync(join(folder, INDEX), JSON.stringify({ weight_map: { a: '../a.safetensors' } }));
  await refuses(/not a safetensors file beside it/);
});

test.each([
  ['sizes', 'unet', { projection_class_embeddings_input_dim: 52 }, /must be 60.*refiner/],
  ['depths', 'unet', { transformer_layers_per_block: [1, 2] }, /as long as block_out_channels/],
  ['inpainting', 'unet', { in_channels: 9 }, /rules out inpainting/],
  ['narrow', 'unet', { cross_attention_dim: 16 }, /hidden_size, 8 \+ 16/],
  ['normalised', 'vae', { latents_mean: [0, 0, 0, 0] }, /latents_mean/],
])(
  'the config "%s" is refused before any weights are fetched',
  async (name, part, changes, message) => {
    changeConfig(write(name), part, changes);
    await expect(openModel(`owner/${name}`, platform)).rejects.toThrow(message);
    const paths = hub.requests
      .map(({ path }) => path)
      .filter((path) => path.startsWith(`/${name}/`));
    expect(paths).toContainEqual(expect.stringMatching(/config.json$/));
    expect(paths).not.toContainEqual(expect.stringMatching(/safetensors$/));
  },
);
