import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { softwareGpuEnvironment } from '../../tools/software-gpu.js';
import { writeCheckpoint } from '../support/checkpoints.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { expectRightInHalfPrecision } from '../support/half-precision-targets.ts';
import { largestGap } from '../support/pattern.ts';
import { AUTOENCODER, publishedFolder } from '../support/published-models.ts';

const root = temporaryFolder();
const options = { dtype: 'F16', variant: '.fp16' };
let sound, overflowing;
beforeAll(() => {
  sound = writeCheckpoint(join(root, 'sound'), 'sd1', options);
  overflowing = writeCheckpoint(join(root, 'overflowing'), 'sd1', options);
});

/** Makes one layer's weights so large that its output passes half precision's 65,504. */
function enlarge(path, name) {
  const file = readFileSync(path);
  const start = 8 + Number(file.readBigUInt64LE());
  const [from, to] = JSON.parse(String(file.subarray(8, start)))[name].data_offsets;
  for (let at = start + from; at < start + to; at += 2) file.writeUInt16LE(0x7bff, at);
  writeFileSync(path, file);
}

// The driver is chosen when a process starts, so each device gets a process of its own.
function onDevice(device, env = {}, ...autoencoder) {
  const words = ['--import', 'tsx', 'test/networks/half-precision-process.ts'];
  const text = execFileSync(
    process.execPath,
    [...words, device, sound, overflowing, ...autoencoder],
    {
      env: { ...process.env, ...env },
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'inherit'],
    },
  );
  return JSON.parse(text);
}

let cpu;
let gpu;
beforeAll(async () => {
  enlarge(join(overflowing, 'unet/diffusion_pytorch_model.fp16.safetensors'), 'conv_in.weight');
  cpu = onDevice('cpu');
  gpu = onDevice('webgpu', softwareGpuEnvironment(), await publishedFolder(AUTOENCODER, 'F16'));
});

test('WebGPU computes every network in half precision, after one known-answer check', () => {
  expect(gpu.loads.filter(({ name }) => name === 'The check of the GPU')).toHaveLength(1);
  expect(gpu.loads.map(({ usesHalves }) => usesHalves)).not.toContain(false);
  expect(cpu.loads.map(({ usesHalves }) => usesHalves)).not.toContain(true);
});

test.each(['generated', 'picture', 'inverted', 'retraced'])(
  "its %s values differ from the CPU's by rounding alone",
  (stage) => {
    const share = largestGap(gpu[stage], cpu[stage]) / Math.max(...cpu[stage].map(Math.abs));
    expect(share).toBeGreaterThan(1e-5);
    expect(share).toBeLessThan(0.05);
  },
);

test('it finds the mark in a marked latent and not in an unmarked one, as the CPU does', () => {
  expect(gpu.marked.p_value).toBeLessThan(1e-6);
  expect(gpu.unmarked.p_value).toBeGreaterThan(0.01);
  for (const kind of ['marked', 'unmarked'])
    expect(Math.abs(gpu[kind].score - cpu[kind].score)).toBeLessThan(0.05);
});

test("the check catches the runtime's own sums, and the autoencoder and long attention are then right", async () => {
  // A real GPU's driver may widen sums by itself.
  if (!process.env.TIDEMARK_TEST_GPU) expect(gpu.measured.needs).toEqual({ widerSums: true });
  await expectRightInHalfPrecision(expect, gpu.measured);
});

test('an overflow is an error with a remedy, where fp32 gives numbers', () => {
  expect(gpu.overflow).toMatch(/unet gave NaN or infinity, so nothing was scored.*fp32/);
  expect(cpu.overflow).toBeUndefined();
});
