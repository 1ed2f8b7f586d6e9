import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Stopwatch } from '../../src/core/stopwatch.ts';
import { ExperimentService } from '../../src/lab/background/experiment-service.ts';
import { ModelCache } from '../../src/lab/background/model-cache.ts';
import { StepTimer } from '../../src/lab/inference/step-timer.ts';
import { folderFileStore } from '../../src/platform/node/file-store.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { writeCheckpoint } from '../support/checkpoints.ts';

const GPU = { name: 'one', halfPrecision: true };
const SD = {
  model: 'sd15-diffusers',
  parameters: 860e6,
  positions: 4096,
  ownPositions: 4096,
  storedAs: 'fp16',
  isExport: false,
};
const POCKET = { ...SD, model: 'pocket', parameters: 2e6, storedAs: 'fp32', isExport: true };
let storage, machine, estimate, learnPace;

beforeEach(async () => {
  storage = {};
  vi.stubGlobal('$state', (value) => value);
  vi.stubGlobal('navigator', { hardwareConcurrency: 4 });
  vi.stubGlobal('crossOriginIsolated', true);
  vi.stubGlobal('localStorage', {
    getItem: (key) => storage[key] ?? null,
    setItem: (key, value) => (storage[key] = value),
  });
  ({ machine } = await import('../../src/ui/engine/compute.svelte.ts'));
  ({ estimate } = await import('../../src/ui/engine/estimate.ts'));
  ({ learnPace } = await import('../../src/ui/engine/learn-pace.ts'));
  await machine.ready;
  Object.assign(machine, { adapter: GPU, choice: 'auto', precision: 'auto' });
});
afterEach(() => (vi.unstubAllGlobals(), vi.restoreAllMocks()));

test('a guess follows the parameters and the latent, and not the name', () => {
  machine.choice = 'wasm';
  const { seconds, measured } = estimate(SD, 100, 1);
  expect(measured).toBe(false);
  expect(estimate({ ...SD, model: 'local:mine' }, 100, 1).seconds).toBe(seconds);
  expect(estimate({ ...SD, parameters: 430e6 }, 100, 1).seconds).toBeCloseTo(seconds / 2);
  expect(estimate({ ...SD, positions: 1024 }, 100, 1).seconds).toBeCloseTo(seconds / 4);
});

test('a pace holds for its GPU and precision, and is scaled from the nearest size', () => {
  learnPace(SD, { passes: 4, seconds: 2 });
  learnPace({ ...SD, positions: 256 }, { passes: 10, seconds: 1 });
  expect(estimate(SD, 100, 1)).toEqual({ seconds: 50, measured: true });
  expect(estimate({ ...SD, positions: 8192 }, 100, 1).seconds).toBeCloseTo(100);
  expect(estimate({ ...SD, positions: 512 }, 100, 1).seconds).toBeCloseTo(20);
  machine.precision = 'fp16';
  expect(estimate(SD, 100, 1).measured).toBe(true);
  machine.precision = 'fp32';
  expect(estimate(SD, 100, 1).measured).toBe(false);
  Object.assign(machine, { precision: 'auto', adapter: { ...GPU, name: 'two' } });
  expect(estimate(SD, 100, 1).measured).toBe(false);
});

test('one odd step hardly moves a pace, and a lasting change does', () => {
  learnPace(SD, { passes: 7200, seconds: 3600 });
  learnPace(SD, { passes: 1, seconds: 2 });
  expect(estimate(SD, 100, 1).seconds).toBeLessThan(55);
  for (let step = 0; step < 100; step++) learnPace(SD, { passes: 1, seconds: 2 });
  expect(estimate(SD, 100, 1).seconds).toBeGreaterThan(195);
});

test('one sample keeps only one of four workers busy', () => {
  machine.choice = 'wasm';
  expect(estimate(POCKET, 100, 1).seconds).toBeCloseTo(estimate(POCKET, 400, 4).seconds);
});

test('the paces of release 0.2 load, give way to new ones, and are not written', () => {
  const file = 'test/fixtures/stored/v1-release-0.2-paces/local-storage.json';
  const released = JSON.parse(readFileSync(file, 'utf8'));
  storage = { ...released };
  expect(estimate(SD, 600, 1)).toEqual({ seconds: 270, measured: true });
  learnPace(SD, { passes: 1, seconds: 1 });
  expect(estimate(SD, 600, 1).seconds).toBe(600);
  machine.choice = 'wasm';
  expect(estimate(POCKET, 2016, 8).seconds).toBeCloseTo(25.2);
  expect(storage).toMatchObject(released);
});

test.each(['{', '7', '{"version":1,"paces":[null,3,{"seconds":1,"passes":0}]}'])(
  'a damaged store, %s, leaves the guess',
  (text) => {
    storage['tidemark/v1/steps'] = text;
    expect(estimate(SD, 1, 1).measured).toBe(false);
  },
);

test('only steps that were computed, with nothing loaded, are timed', async () => {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => 1000 * now);
  const networks = { passes: 0, stopwatch: new Stopwatch() };
  const timer = new StepTimer(networks);
  for (const [passes, stage, seconds] of [
    [2, 'loading', 30],
    [2, 'unet', 3],
    [0, 'storage', 7],
    [1, 'unet', 2],
  ]) {
    timer.startStep();
    await networks.stopwatch.time(stage, () => (now += seconds));
    networks.passes += passes;
    timer.endStep();
    // A pause falls between two steps.
    now += 100;
  }
  expect(timer.take()).toEqual({ passes: 3, seconds: 5 });
  expect(timer.take().passes).toBe(0);
});

test("the size of a user's own checkpoint is read from its files", async () => {
  vi.unstubAllGlobals();
  const root = mkdtempSync(join(tmpdir(), 'tidemark-'));
  const folder = writeCheckpoint(join(root, 'mine'), 'sd1', { dtype: 'F16', variant: '.fp16' });
  const files = folderFileStore(join(root, 'store'));
  const platform = async () => ({ ...nodePlatform(), files });
  const picked = readdirSync(folder, { recursive: true })
    .filter((path) => statSync(join(folder, path)).isFile())
    .map((path) => [`mine/${path}`, new Blob([readFileSync(join(folder, path))])]);
  const model = await new ModelCache(platform).import(picked, () => undefined);
  const { denoiser } = await new ExperimentService(platform).forecast({
    version: 1,
    model,
    generation: { width: 128, height: 64 },
    watermarks: ['GS'],
  });
  const bytes = readFileSync(join(folder, 'unet/diffusion_pytorch_model.fp16.safetensors'));
  const parameters = (bytes.length - 8 - bytes.readUInt32LE(0)) / 2;
  expect(denoiser).toMatchObject({ parameters, positions: 16 * 8, storedAs: 'fp16' });
  rmSync(root, { recursive: true });
});
