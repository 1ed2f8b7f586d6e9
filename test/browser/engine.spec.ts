import { readFileSync } from 'node:fs';
import { expect, test } from '@playwright/test';
import { largestGap, spots } from '../support/pattern.ts';
import { inWorker } from './harness/call.ts';

test('attacks on canvas and WebGL2 give the bytes of the typed-array path', async ({ page }) => {
  const steps = [
    ...[10, 75, 100].map((quality) => ({ name: 'JPEGCompression', quality })),
    { name: 'GaussianBlurring', radius: 2.5 },
    { name: 'GaussianBlurring', kernel_size: 5 },
    { name: 'Rotation', angle: 15 },
    { name: 'Rotation', angle: -100, expand: true },
    ...['GaussianNoise', 'CrSc', 'Brightness', 'Mask', 'Overlay', 'AdaptiveNoiseInjection'].map(
      (name) => ({ name }),
    ),
  ];
  const chains = [...steps.map((step) => [step]), steps.slice(1, 6)];
  const cases = [
    [2, 3],
    [37, 23],
    [301, 200],
  ].flatMap((size) => chains.map((chain) => ({ size, chain })));
  const gaps = await inWorker(page, 'compareKernels', cases);
  expect(gaps).toHaveLength(cases.length);
  expect(gaps.filter(({ gap }) => gap !== 0)).toEqual([]);
});

test('a canvas that perturbs pixels is not used', async ({ page }) => {
  expect(await inWorker(page, 'acceleratedKernels', false)).toEqual([
    'filter',
    'warp',
    'lookup',
    'add',
    'paint',
    'jpeg',
  ]);
  expect(await inWorker(page, 'acceleratedKernels', true)).toEqual([
    'filter',
    'warp',
    'lookup',
    'add',
  ]);
});

test('threaded WebAssembly equals diffusers on the pocket model', async ({ page }) => {
  const { prompt, steps, latent, encoded, inverted } = JSON.parse(
    readFileSync('test/fixtures/pocket.json', 'utf8'),
  );
  const [found] = await inWorker(page, 'roundTrips', 'wasm', [
    { model: 'pocket', prompt, generation: { num_inference_steps: steps } },
  ]);
  expect(found.description).toBe('WebAssembly, 2 threads');
  for (const [stage, wanted] of Object.entries({ ddim: latent, encoded, inverted }))
    expect(largestGap(spots(found[stage]), wanted), stage).toBeLessThan(1e-3);
});

test('WebGPU and WebAssembly agree on the pocket model, and each loop reads back once', async ({
  page,
}) => {
  const jobs = [{ model: 'pocket', prompt: 'a volcano', generation: { num_inference_steps: 2 } }];
  const [[gpu], [wasm]] = [
    await inWorker(page, 'roundTrips', 'webgpu', jobs),
    await inWorker(page, 'roundTrips', 'wasm', jobs),
  ];
  expect(gpu.description).toMatch(/^WebGPU/);
  for (const stage of ['ddim', 'encoded', 'inverted'])
    expect(largestGap(gpu[stage], wasm[stage]), stage).toBeLessThan(1e-3);
  expect(gpu.readBacks).toEqual([1, 1]);
});

test('half precision is packed on the GPU, and overflow stays visible', async ({ page }) => {
  const floats = [1, -2.5, 0.333251953125, 60000];
  expect(await inWorker(page, 'halvesOnGpu', floats, [0x3c00, 0x7c00, 0xc000, 0x7e00])).toEqual([
    floats,
    [1, NaN, -2, NaN],
  ]);
});
