import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { dot, sizeOf } from '../../src/core/math/tensor.ts';
import { toPlanes } from '../../src/core/media/image.ts';
import { fitImage, FITS } from '../../src/core/pixels/fit.ts';
import { arrayKernels } from '../../src/core/pixels/kernels.ts';
import { LinearFit } from '../../src/core/pixels/linear-fit.ts';
import { checkGradient } from '../../src/networks/gradients/gradient-network.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { writeCheckpoint } from '../support/checkpoints.ts';
import { assemble } from '../support/exports.ts';
import { fixture, temporaryFolder } from '../support/fixtures.ts';
import {
  modelGradients,
  resnetGradient,
  rivaGanGradient,
  withGradients,
} from '../support/gradients.ts';
import { differentiate, OPERATOR_GRAPHS, partOf, SHAPE } from '../support/operator-graphs.ts';
import { largestGap, normals, pattern, relativeGap, spots } from '../support/pattern.ts';
import { realHubPlatform } from '../support/real-networks.ts';

const oracle = fixture('gradients');
const root = temporaryFolder();
const platform = nodePlatform();
let runtime;
beforeAll(async () => {
  runtime = await platform.runtime();
});
const POCKET = { width: 512, height: 512 };

describe("against PyTorch's autograd", () => {
  const inputsOnly = ['encoder', 'denoiser'];
  test.each([
    ['the pocket model', () => 'pocket', 'pocket'],
    ['a checkpoint', () => writeCheckpoint(join(root, 'sd1'), 'sd1'), 'sd1'],
    [
      'attention in pieces',
      () => writeCheckpoint(join(root, 'sd2'), 'sd2', { dtype: 'F16' }),
      'sd2',
      ['denoiser'],
    ],
    ['an export with open sizes', () => assemble(root, 'sd15'), 'batch', inputsOnly],
    ['an export with a scalar timestep', () => assemble(root, 'sd2'), 'scalar', ['denoiser']],
    ['an export with a fixed batch', () => assemble(root, 'fixed'), 'batch', ['denoiser']],
    ['an export that embeds guidance', () => assemble(root, 'lcm'), 'guided', ['denoiser']],
    ['an export in half precision', () => assemble(root, 'half'), 'batch', inputsOnly, 0.03],
  ])('%s', async (_title, open, name, stages = undefined, tolerance = 1e-3) => {
    const model = oracle.models[name];
    const found = await modelGradients(open(), platform, model, stages);
    expect(Object.keys(found)).not.toEqual([]);
    for (const stage of Object.keys(found))
      expect.soft(relativeGap(found[stage], model.wanted[stage]), stage).toBeLessThan(tolerance);
  });

  test('three steps of inversion', async () => {
    const { gradient } = await withGradients('pocket', platform, POCKET, (gradients) =>
      gradients.inversionError(normals(1), normals(3), 3),
    );
    expect(relativeGap(spots(gradient), oracle.inversion)).toBeLessThan(1e-3);
  });

  test("ResNet-18's real weights, through the resizing", async () => {
    expect(relativeGap(await resnetGradient(realHubPlatform()), oracle.resnet)).toBeLessThan(1e-3);
  });

  test("RivaGAN's decoder, across tiles", async () => {
    expect(relativeGap(await rivaGanGradient(platform), oracle.rivagan)).toBeLessThan(1e-3);
  });
});

test.each(Object.entries(OPERATOR_GRAPHS))(
  '%s agree with finite differences',
  async (_name, build) => {
    const { run, weights, release } = await differentiate(build, runtime);
    const x = normals(1, sizeOf(SHAPE));
    const step = 1e-3;
    const slopes = [];
    for (const [place, value] of x.entries()) {
      const at = async (shift) => dot((await run(x.with(place, value + shift))).output, weights);
      slopes.push(((await at(step)) - (await at(-step))) / (2 * step));
    }
    expect(relativeGap((await run(x)).gradients[0], slopes)).toBeLessThan(3e-3);
    await release();
  },
);

test('of equal values in a pooling window, the first gets the gradient', async () => {
  const pool = (g, x) => g.node('MaxPool', [x], { kernel_shape: [6, 7] });
  const { run, weights, release } = await differentiate(pool, runtime);
  const [gradient] = (await run(new Float32Array(sizeOf(SHAPE)))).gradients;
  expect(
    largestGap(
      gradient,
      gradient.map((_, i) => (i % 42 === 0 ? weights[i / 42] : 0)),
    ),
  ).toBe(0);
  await release();
});

test('operators without a gradient are all named, unless they lie off the path', async () => {
  const offPath = (g, x, w) => g.node('Add', [x, g.node('Softplus', [w(7)])]);
  await checkGradient(await partOf(offPath));
  const onPath = (g, x, w) =>
    g.node('Conv', [g.node('Elu', [g.node('Softplus', [x])]), w(4, 2, 1, 1)], { group: 2 });
  await expect(checkGradient(await partOf(onPath))).rejects.toThrow(
    /tiny.onnx: there is no gradient for Softplus, Elu,? and Conv with groups/,
  );
});

test.each(FITS)('the linear form of %s equals the fit of bytes, and has its transpose', (fit) => {
  const image = pattern(50, 31);
  const size = { width: 24, height: 40 };
  const linear = new LinearFit(image, size, fit);
  const wanted = toPlanes(fitImage(image, size, fit, 'bilinear', arrayKernels));
  expect(largestGap(linear.apply(toPlanes(image)), wanted) * 127.5).toBeLessThan(1.01);
  const x = normals(1, image.data.length);
  const y = normals(2, wanted.length);
  expect(dot(linear.apply(x), y)).toBeCloseTo(dot(x, linear.transpose(y)), 3);
});
