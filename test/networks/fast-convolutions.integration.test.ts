import { beforeAll, expect, test } from 'vitest';
import { sizeOf } from '../../src/core/math/tensor.ts';
import { readGraph } from '../../src/networks/onnx/graph.ts';
import { GraphBuilder } from '../../src/networks/safetensors/graph-builder.ts';
import { withFastConvolutions } from '../../src/networks/convolutions/rewrite.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { largestGap, normals } from '../support/pattern.ts';

let runtime;
beforeAll(async () => {
  runtime = await nodePlatform({ threads: 1 }).runtime();
});

function convolutionOf(shape, { side = 3, shuffle, ...attributes }, hasBias) {
  const graph = new GraphBuilder(new Map(), 'float32');
  const weights = graph.floats(
    [...normals(1, 20 * 16 * side * side)].map((each) => each / 12),
    [20, 16, side, side],
  );
  const inputs = [
    graph.input('x', shape),
    weights,
    ...(hasBias ? [graph.floats([...normals(2, 20)])] : []),
  ];
  const settings = { kernel_shape: [side, side], pads: [1, 1, 1, 1], ...attributes };
  const maps = graph.node('Conv', inputs, settings, [-1, -1, -1, -1]);
  const result = shuffle
    ? graph.node('DepthToSpace', [maps], { blocksize: 2, mode: shuffle })
    : maps;
  const bytes = graph.finish('y', result);
  return {
    name: 'A convolution',
    graph: async () => bytes,
    externalData: [],
    inputs: [{ name: 'x', type: 'float32', shape }],
    output: { name: 'y', type: 'float32', shape: [] },
    dimensions: {},
  };
}

async function outputOf(spec) {
  const network = await runtime.load(spec);
  const [output] = await network.run([[normals(3, sizeOf(spec.inputs[0].shape))]], 1);
  await network.release();
  return output;
}

const UNPADDED = [0, 0, 0, 0];

test.each([
  [[1, 16, 16, 16], {}, true, true],
  [[3, 16, 19, 22], {}, false, true],
  [[2, 16, 5, 8], {}, true, true],
  [[1, 16, 1, 1], {}, true, true],
  [[2, 16, 6, 9], { shuffle: 'CRD' }, true, true],
  [[2, 16, 6, 9], { shuffle: 'DCR' }, true, true],
  [[2, 16, 5, 7], { side: 1, pads: UNPADDED }, true, true],
  [[2, 16, 5, 7], { side: 1, pads: UNPADDED, shuffle: 'CRD' }, false, true],
  [[3, 16, 6, 10], { side: 2, pads: UNPADDED, strides: [2, 2] }, true, true],
  [[2, 16, 12, 10], { side: 6, pads: [2, 2, 2, 2], strides: [2, 2] }, true, true],
  [[1, 16, 7, 10], { side: 2, pads: UNPADDED, strides: [2, 2] }, true, false],
  [[1, 16, 6, 10], { side: 2, pads: UNPADDED, strides: [2, 1] }, true, false],
  [[1, 16, 8, 8], { strides: [2, 2] }, true, false],
  [[1, 16, 8, 8], { dilations: [2, 2] }, true, false],
  [[1, 16, 8, 8], { pads: [0, 0, 1, 1] }, true, false],
])(
  "maps of %j with %j give the runtime's own convolution",
  async (shape, attributes, hasBias, isRewritten) => {
    const plain = convolutionOf(shape, attributes, hasBias);
    const fast = await withFastConvolutions(plain, runtime);
    expect(readGraph(await fast.graph()).operators.has('Conv')).toBe(!isRewritten);
    expect(largestGap(await outputOf(fast), await outputOf(plain))).toBeLessThan(1e-4);
  },
);
