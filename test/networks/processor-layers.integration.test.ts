// The layers that are tuned for a processor, against the runtime's own operators.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range } from '../../src/core/math/numbers.ts';
import { sizeOf } from '../../src/core/math/tensor.ts';
import { readGraph } from '../../src/networks/onnx/graph.ts';
import { convolution } from '../../src/networks/safetensors/convolution.ts';
import { GraphBuilder } from '../../src/networks/safetensors/graph-builder.ts';
import { groupNorm } from '../../src/networks/safetensors/norms.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { largestGap, normals } from '../support/pattern.ts';

const platform = nodePlatform({ threads: 1 });

class RandomGraph extends GraphBuilder {
  weight(name, shape, viewShape = shape) {
    const values = normals(name.length, sizeOf(shape));
    const spread = (values.length / shape[0]) ** -0.5;
    return this.floats([...values.map((value) => value * spread)], viewShape);
  }
}

/** A layer's result and operators. Without `tuning`, it has the plain operators. */
async function run(layer, shape, values, tuning) {
  const graph = Object.assign(new RandomGraph(new Map(), 'float32'), tuning);
  const bytes = graph.finish('y', layer(graph, graph.input('x', shape)));
  const network = await (
    await platform.runtime()
  ).load({
    name: 'A layer',
    graph: async () => bytes,
    externalData: [],
    inputs: [{ name: 'x', type: 'float32', shape }],
    output: { name: 'y', type: 'float32', shape: [] },
    dimensions: {},
  });
  const [result] = await network.run([[values]], 1);
  await network.release();
  return { result, operators: readGraph(bytes).operators };
}

async function compare(layer, shape, tuning = {}, values = normals(1, sizeOf(shape))) {
  const tuned = await run(layer, shape, values, { tunedFor: 'processor', ...tuning });
  const plain = await run(layer, shape, values);
  expect(tuned.result).toHaveLength(plain.result.length);
  return { gap: largestGap(tuned.result, plain.result), operators: tuned.operators };
}

test('convolutions in strips equal plain ones at any size', async () => {
  const side = fc.integer({ min: 29, max: 50 });
  const cases = fc.record({
    batch: fc.integer({ min: 1, max: 2 }),
    height: side,
    width: side,
    doubles: fc.boolean(),
    bias: fc.boolean(),
    keepsFilters: fc.boolean(),
  });
  const scanned = new Set();
  const property = fc.asyncProperty(cases, async ({ batch, height, width, ...rest }) => {
    const { keepsFilters, ...options } = rest;
    const layer = (graph, maps) => convolution(graph, 'conv', maps, 68, options);
    const { gap, operators } = await compare(layer, [batch, 64, height, width], { keepsFilters });
    expect(operators.has('Conv')).toBe(false);
    expect(gap).toBeLessThan(1e-4);
    scanned.add(operators.has('Scan'));
  });
  await fc.assert(property, { seed: 27, numRuns: 16 });
  expect(scanned.size).toBe(2);
});

test.each([
  [[1, 64, 16, 16], {}, { keepsFilters: true }, false],
  [[1, 64, 16, 16], {}, {}, true],
  [[1, 64, 8, 8], {}, { keepsFilters: true }, true],
  [[1, 64, 1, 300], {}, {}, false],
  [[1, 4, 32, 32], { doubles: true }, {}, true],
  [[2, 64, 17, 20], { kernel: 1 }, {}, false],
  [[1, 64, 32, 32], { stride: 2 }, {}, true],
  [[1, 64, 32, 32], { padding: [0, 2] }, {}, true],
])('maps of %j with %j and %j keep their result', async (shape, options, tuning, staysPlain) => {
  const layer = (graph, maps) => convolution(graph, 'conv', maps, 64, options);
  const { gap, operators } = await compare(layer, shape, tuning);
  expect(operators.has('Conv')).toBe(staysPlain);
  expect(gap).toBeLessThan(1e-4);
});

const normalise = (graph, maps) => {
  const shift = graph.weight('shift', maps.shape.slice(0, 2));
  return groupNorm(graph, 'norm', maps, { groups: 4, epsilon: 1e-6, shift, activate: true });
};

test.each([
  ['ordinary values', (value) => value, 1e-5],
  ["values as large as the real decoder's, far from zero", (value) => 3000 + 30 * value, 1e-3],
  ['a blank picture', () => 0.7, 1e-4],
])('a group norm with the channels last is right on %s', async (_name, change, limit) => {
  const shape = [2, 12, 40, 27];
  const values = normals(1, sizeOf(shape)).map(change);
  const { gap, operators } = await compare(normalise, shape, {}, values);
  expect(operators.has('InstanceNormalization')).toBe(false);
  expect(gap).toBeLessThan(limit);
});

test('the size of a batch changes no bit', async () => {
  const layers = (graph, maps) => {
    const normal = groupNorm(graph, 'norm', maps, { groups: 4, epsilon: 1e-6 });
    return convolution(graph, 'conv', normal, 64);
  };
  const tuning = { tunedFor: 'processor', keepsFilters: true };
  const length = 64 * 16 * 16;
  const values = normals(1, 3 * length);
  const together = await run(layers, [3, 64, 16, 16], values, tuning);
  for (const item of range(3)) {
    const of = (all) => all.subarray(item * length, (item + 1) * length);
    const alone = await run(layers, [1, 64, 16, 16], of(values), tuning);
    expect(largestGap(alone.result, of(together.result))).toBe(0);
  }
});
