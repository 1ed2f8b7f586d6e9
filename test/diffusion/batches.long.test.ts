import { beforeAll, describe, expect, test } from 'vitest';
import { DeviceError } from '../../src/core/errors.ts';
import { range } from '../../src/core/math/numbers.ts';
import { Batches } from '../../src/diffusion/batches.ts';
import { invert } from '../../src/diffusion/invert.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { normals } from '../support/pattern.ts';

let model;
beforeAll(async () => {
  model = await openModel('pocket', nodePlatform());
});
const runtimeWith = (batch) => nodePlatform({ batch, threads: 1 }).runtime();

async function inverted(runtime) {
  const networks = new Networks(model, runtime, model.defaults);
  const latents = range(7).map((seed) => normals(seed));
  const noises = await invert(networks, latents, { num_inference_steps: 2, refinement_steps: 0 });
  await networks.release();
  return {
    noises: noises.map((noise) => Buffer.from(noise.buffer).toString('hex')),
    batch: networks.batch,
    passes: networks.passes,
  };
}

describe('running', () => {
  let alone, eight;
  beforeAll(async () => {
    alone = await inverted(await runtimeWith(1));
    eight = await runtimeWith(8);
  });
  const failingAbove = (most, error) => ({
    ...eight,
    async load(spec) {
      const network = await eight.load(spec);
      return {
        ...network,
        run: (inputs, parts) => (parts > most ? Promise.reject(error) : network.run(inputs, parts)),
      };
    },
  });

  test.each([undefined, 3, 8])('a batch size of %s changes no bit', async (batch) =>
    expect(await inverted(await runtimeWith(batch))).toEqual({ ...alone, batch: batch ?? 4 }),
  );

  test('a batch halves until it fits in memory', async () =>
    expect(await inverted(failingAbove(1, new Error('Failed to allocate memory')))).toEqual(alone));

  test.each([
    [1, new Error('a wrong shape')],
    [1, new DeviceError('The GPU ran out of memory')],
    [0, new Error('out of memory')],
  ])('above %i, "%s" is not hidden', (most, error) =>
    expect(inverted(failingAbove(most, error))).rejects.toBe(error),
  );
});

describe('the default', () => {
  const batchesOf = (size, bufferBytes, backend = 'webgpu') =>
    new Batches({ ...model.parts.unet, size }, { backend, batch: 8, bufferBytes }, [4, 64, 64]);

  test("follows the device's limit, and keeps one copy of a large denoiser", () => {
    const limits = [2 ** 26, 2 ** 27, 2 ** 28, 2 ** 31];
    expect(limits.map((bytes) => batchesOf(1e7, bytes).largest)).toEqual([1, 2, 4, 8]);
    expect(limits.map((bytes) => batchesOf(2e9, bytes).largest)).toEqual([1, 2, 2, 2]);
    expect(batchesOf(2e9, 2 ** 31, 'cpu').largest).toBe(1);
  });

  test('pads the batch of a small network on a GPU, but never one latent or a large network', () => {
    const sizes = (batches) => [1, 2, 3, 5, 9].map((count) => batches.sizeFor(count));
    expect(sizes(batchesOf(1e7))).toEqual([1, 2, 4, 8, 8]);
    expect(sizes(batchesOf(1e7, undefined, 'cpu'))).toEqual([1, 2, 3, 4, 8]);
    expect(sizes(batchesOf(2e9))).toEqual([1, 2, 2, 4, 8]);
  });
});
