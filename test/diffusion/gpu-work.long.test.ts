// What Stable Diffusion asks of a GPU at full size, counted on the recording device. Times are left to the benchmark.

import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { CATALOGUE } from '../../src/diffusion/catalogue.ts';

/** A process can have only one WebGPU runtime. */
async function count(...words) {
  const command = ['--import', 'tsx', 'bench/gpu/main.ts', '--json', ...words];
  return JSON.parse((await promisify(execFile)(process.execPath, command)).stdout);
}

function expectStatedMemory(name, precision, { peak_mib, left_mib }) {
  const { measuredBytes } = CATALOGUE.find(
    ({ id }) => id === (name === 'sdxl' ? name : `${name}-diffusers`),
  ).gpu;
  expect(measuredBytes[precision] / 1e9).toBeCloseTo((peak_mib * 2 ** 20) / 1e9, 1);
  expect(left_mib).toBeLessThan(peak_mib / 3);
}

test('a guided step of 1.5 is replayed and takes less work than its peer, and 2.1 has the stated memory', async () => {
  const { peer, lone_inversion, decoding, ...own } = await count();
  expect(own.replayed).toBe(true);
  expect(own.dispatches).toBeGreaterThan(300);
  expect(own.dispatches).toBeLessThanOrEqual(Math.min(600, peer.dispatches));
  expect(own.bound_gb).toBeLessThanOrEqual(Math.min(8.2, peer.bound_gb));

  // Both read the 1.7 GB of weights once.
  expect(lone_inversion.replayed).toBe(true);
  expect(lone_inversion.bound_gb - 1.7).toBeLessThan(0.55 * (own.bound_gb - 1.7));

  // Decoding runs once, so it shows that the count can tell a replay from other work.
  expect(decoding.replayed).toBe(false);
  expect(decoding.bound_gb).toBeLessThan(7.5);

  expect(own.peak_mib).toBeLessThanOrEqual(4400);
  expectStatedMemory('sd21-base', 'fp16', own);
  expect(own.denoiser_loads).toBe(1);
  expect(own.largest_binding_mib).toBeLessThanOrEqual(128);
});

test.each([
  ['sd15', 'fp16'],
  ['sd15', 'fp32'],
  ['sd21-base', 'fp32'],
  ['sdxl', 'fp16'],
])(
  'the catalogue states the memory of %s in %s, and weights are freed',
  async (name, precision) => {
    expectStatedMemory(name, precision, await count('--memory', name, '--precision', precision));
  },
);
