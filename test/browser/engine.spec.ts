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

test('threaded WebAssembly equals diffusers', async ({ page }) => {
  const { prompt, steps, ...wanted } = JSON.parse(
    readFileSync('test/fixtures/pocket.json', 'utf8'),
  );
  const found = await inWorker(page, 'roundTrip', {
    backend: 'wasm',
    model: 'pocket',
    prompt,
    generation: { num_inference_steps: steps },
  });
  expect(found.description).toBe('WebAssembly, 2 threads');
  for (const name of ['latent', 'encoded', 'inverted'])
    expect(largestGap(spots(found[name]), wanted[name]), name).toBeLessThan(1e-3);
});

test('WebGPU and WebAssembly agree, and each WebGPU loop reads back once', async ({ page }) => {
  const job = { model: 'pocket', prompt: 'a volcano', generation: { num_inference_steps: 2 } };
  const [gpu, wasm] = [
    await inWorker(page, 'roundTrip', { ...job, backend: 'webgpu' }),
    await inWorker(page, 'roundTrip', { ...job, backend: 'wasm' }),
  ];
  expect(gpu.description).toMatch(/^WebGPU/);
  for (const name of ['latent', 'encoded', 'inverted'])
    expect(largestGap(gpu[name], wasm[name]), name).toBeLessThan(1e-3);
  expect(gpu.readBacks).toEqual([1, 1]);
});
