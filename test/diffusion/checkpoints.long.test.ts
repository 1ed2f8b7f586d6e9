import { readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import type { Runtime } from '../../src/core/host/runtime.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { ModelCache } from '../../src/lab/background/model-cache.ts';
import { readGraph } from '../../src/networks/onnx/graph.ts';
import { hostRuntime } from '../../src/platform/host-runtime.ts';
import { folderFiles } from '../../src/platform/node/files.ts';
import { changeConfig, CHECKPOINTS, writeCheckpoint } from '../support/checkpoints.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { startHubPlatform } from '../support/hub-platform.ts';
import { largestGap, normals, spots } from '../support/pattern.ts';

const UNET = 'unet/diffusion_pytorch_model.safetensors';
const root = temporaryFolder();
let hub, platform, cpu;
beforeAll(async () => {
  ({ hub, platform, cpu } = await startHubPlatform(root));
});
afterAll(() => hub.close());

/** The largest difference from diffusers over one pass of each network. */
async function largestError(name: string, family: string, runtime: Runtime = cpu): Promise<number> {
  const { size, wanted } = CHECKPOINTS.families[family];
  const networks = new Networks(await openModel(name, platform), runtime, size);
  const latent = Float32Array.from(
    normals(
      1,
      networks.latentShape.reduce((a, b) => a * b),
    ),
  );
  const [states, emptyStates] = await networks.encodePrompts(['a', '']);
  // In a batch, the query that is checked comes second, behind a different one.
  const queries = [
    { latent: latent.toReversed(), states: emptyStates },
    { latent, states },
  ].slice(-networks.batch);
  const found = {
    states,
    denoised: (await networks.denoise(queries, CHECKPOINTS.timestep, CHECKPOINTS.guidance)).at(-1),
    encoded: await networks.encode(Float32Array.from(normals(2, 3 * size.width * size.height))),
    decoded: await networks.decode(latent),
  };
  await networks.release();
  return Math.max(
    ...Object.keys(wanted).map((stage) => largestGap(spots(found[stage]), wanted[stage])),
  );
}

const weightRequests = (name: string): object[] =>
  hub.requests.filter(
    ({ path }) => path.startsWith(`/${name}/`) && /\.(safetensors|bin)$/.test(path),
  );

test('a Hub id with linear projections and attention in pieces equals diffusers', async () => {
  writeCheckpoint(join(root, 'sd2'), 'sd2', { prediction: 'v_prediction' });
  expect(await largestError('owner/sd2', 'sd2')).toBeLessThan(1e-3);
  const stored = await openModel('owner/sd2', { ...platform, transfers: undefined });
  expect(stored.schedule.config.prediction_type).toBe('v_prediction');
});

test.each([{ dtype: 'F32', older: true }, { dtype: 'F16', variant: '.fp16' }, { dtype: 'BF16' }])(
  'a folder of $dtype weights equals diffusers, in a batch of two',
  async (options) => {
    const folder = writeCheckpoint(join(root, options.dtype), 'sd1', options);
    expect(
      await largestError(folder, 'sd1', { ...cpu, batch: 2, bufferBytes: undefined }),
    ).toBeLessThan(1e-3);
  },
);

test("weights are read in place through a link, as in the Hub's cache, and never whole", async () => {
  const folder = writeCheckpoint(join(root, 'linked'), 'sd1');
  renameSync(join(folder, UNET), join(root, 'blob'));
  symlinkSync('../../blob', join(folder, UNET));
  const specs = [];
  const load = (spec) => (specs.push(spec), cpu.load(spec));
  expect(await largestError(folder, 'sd1', { ...cpu, load })).toBeLessThan(1e-3);
  expect(specs.map(({ externalData }) => externalData)).toEqual([[], [], [], []]);
});

test.each(['F16', 'BF16'])(
  '%s weights are widened for a device that lacks the type',
  async (dtype) => {
    const folder = writeCheckpoint(join(root, `widened-${dtype}`), 'sd1', { dtype });
    const types = new Set();
    const load = async (spec) => {
      for (const type of readGraph(await spec.graph()).types) types.add(type);
      return cpu.load(spec);
    };
    const runtime = { ...cpu, realPath: undefined, load };
    expect(await largestError(folder, 'sd1', runtime)).toBeLessThan(1e-3);
    expect([...types].sort()).toEqual(['float32', 'int32', 'int64']);
  },
);

test("a GPU's half-precision graphs, run on the CPU, are near diffusers", async () => {
  const folder = writeCheckpoint(join(root, 'half'), 'sd1', { dtype: 'F16' });
  const error = await largestError(folder, 'sd1', { ...cpu, backend: 'cuda', halfPrecision: true });
  expect(error).toBeGreaterThan(1e-4);
  expect(error).toBeLessThan(0.05);
});

test("the page's import and the WebAssembly runtime take a checkpoint", async () => {
  const folder = writeCheckpoint(join(root, 'picked'), 'sd1', { dtype: 'BF16' });
  const paths = (await folderFiles(folder).list()).filter((path) => path.includes('.'));
  const picked = paths.map((path): [string, File] => [
    `picked/${path}`,
    new File([readFileSync(join(folder, path))], path),
  ]);
  const name = await new ModelCache(() => Promise.resolve(platform)).import(
    picked,
    () => undefined,
  );
  const ort = await import('onnxruntime-web');
  ort.env.wasm.numThreads = 1;
  const wasm = hostRuntime(ort, { backend: 'wasm', description: 'WebAssembly' }, {});
  expect(await largestError(name, 'sd1', wasm)).toBeLessThan(1e-3);
});

test("steps_offset 0 becomes 1, as in Stable Diffusion's pipeline, unless no timestep has it", async () => {
  const folder = writeCheckpoint(join(root, 'offset'), 'sd1');
  const open = (scheduler: object) => {
    writeFileSync(join(folder, 'scheduler/scheduler_config.json'), JSON.stringify(scheduler));
    return openModel(folder, platform);
  };
  const outdated = await open({ steps_offset: 0 });
  expect(outdated.schedule.timesteps(2, 'leading')).toEqual([501, 1]);
  expect(outdated.departures).toEqual([expect.stringMatching(/steps_offset/)]);
  expect(await open({ steps_offset: 1 })).toMatchObject({
    identity: outdated.identity,
    departures: [],
  });
  expect((await open({ steps_offset: 0, timestep_spacing: 'trailing' })).departures).toEqual([]);
});

test('both tokenizer layouts give the same tokens', async () => {
  const tokens: number[][] = [];
  for (const older of [true, false]) {
    const folder = writeCheckpoint(join(root, `tokens-${older}`), 'sd1', { older });
    tokens.push((await openModel(folder, platform)).tokenizer.encode('A red lighthouse, at dusk'));
  }
  expect(tokens[1]).toEqual(tokens[0]);
});

test.each([
  ['added', 'unet', { addition_embed_type: 'image' }, /addition_embed_type.* only as SDXL has it/],
  ['inpainting', 'unet', { in_channels: 9 }, /rules out inpainting/],
  ['unknown', 'unet', { new_option: 2 }, /new_option is 2, which Tidemark does not implement/],
  ['shifted', 'vae', { shift_factor: 0.1 }, /vae\/config.json: shift_factor is 0.1/],
  ['relu', 'text_encoder', { hidden_act: 'relu' }, /text_encoder\/config.json: hidden_act/],
])(
  'the config "%s" is refused before any weights are fetched',
  async (name, part, changes, message) => {
    changeConfig(writeCheckpoint(join(root, name), 'sd1'), part, changes);
    await expect(openModel(`owner/${name}`, platform)).rejects.toThrow(message);
    expect(weightRequests(name)).toEqual([]);
  },
);

test('pickles and single files are refused before any weights are fetched', async () => {
  const folder = writeCheckpoint(join(root, 'pickle'), 'sd1');
  renameSync(join(folder, UNET), join(folder, 'unet/diffusion_pytorch_model.bin'));
  await expect(openModel('owner/pickle', platform)).rejects.toThrow(/Pickles.*save_pretrained/);
  expect(weightRequests('pickle')).toEqual([]);
  await expect(openModel('models/v1-5.ckpt', platform)).rejects.toThrow(/from_single_file/);
  await expect(openModel(join(folder, 'text_encoder'), platform)).rejects.toThrow(
    /from_single_file/,
  );
});

test('a cut or mismatched file is named', async () => {
  const folder = writeCheckpoint(join(root, 'broken'), 'sd1');
  const refuses = (message: RegExp): Promise<void> =>
    expect(openModel(folder, platform)).rejects.toThrow(message);
  changeConfig(folder, 'unet', { use_linear_projection: true });
  await refuses(
    /unet.*proj_in.weight has the shape \[8, 8, 1, 1\], but config.json implies \[8, 8\]/,
  );
  writeFileSync(join(folder, UNET), readFileSync(join(folder, UNET)).subarray(0, -10));
  await refuses(/unet\/diffusion_pytorch_model.safetensors: the file is cut short/);
  writeFileSync(join(folder, UNET), 'short');
  await refuses(/not a whole safetensors file/);
  changeConfig(folder, 'text_encoder', { num_hidden_layers: 3 });
  await refuses(/model.safetensors: the tensor encoder.layers.2.\S+ is missing/);
  changeConfig(folder, 'text_encoder', { num_hidden_layers: 1 });
  await refuses(/no place for the tensor encoder.layers.1/);
});
