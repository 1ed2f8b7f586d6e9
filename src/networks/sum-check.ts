/**
 * Measures how well a device adds up in half precision. With its sums in fp16, attention over 4,096
 * keys comes out about a tenth too small, and no short sum shows that.
 */

import type { Port, Runtime } from '../core/host/runtime.ts';
import { range } from '../core/math/numbers.ts';
import { sizeOf } from '../core/math/tensor.ts';
import { widenSums } from './onnx/widen-sums.ts';
import { runOnce, type SmallNetwork } from './run-once.ts';
import { attention } from './safetensors/attention.ts';
import { GraphBuilder, type Tuning } from './safetensors/graph-builder.ts';
import { concat, multiplyBy, reshape, slice } from './safetensors/layers.ts';

/** As many as attention has at 768×768, and as a 3×3 convolution of 1,024 channels. */
const TERMS = 9216;
const CHANNELS = TERMS / 9;
/** Large enough for the tiled kernels that real layers get. */
const SIDE = 16;
/** Enough for the kernel of attention that real layers get. */
const QUERIES = 64;
/** Both are exact in fp16. Their product falls between its steps once a sum has grown. */
const FACTORS = [51 / 128, 37 / 256];
const ANSWER = TERMS * FACTORS[0] * FACTORS[1];
const INPUTS: Port[] = ['first', 'second'].map((name) => ({
  name,
  type: 'float32',
  shape: [SIDE, TERMS],
}));
const OUTPUT: Port = { name: 'sums', type: 'float32', shape: [3 * SIDE + QUERIES, SIDE] };

/** A matrix product, a linear layer, a convolution and attention, in which every sum is the same. */
function buildSums(tuning: Tuning): Uint8Array {
  const graph = new GraphBuilder(new Map(), 'float16').tune(tuning);
  const [first, second] = INPUTS.map(({ name, shape }) =>
    graph.cast(graph.input(name, shape), 'float32', 'float16'),
  );
  const square = [SIDE, SIDE];
  const windows = [first, second].map((each) => reshape(graph, each, [SIDE, CHANNELS, 3, 3]));
  const [keys, values] = [first, second].map((each) => reshape(graph, each, [TERMS, SIDE]));
  const queries = slice(graph, keys, 0, [0, QUERIES]);
  const means = attention(graph, [queries, keys, values], { batch: 1, heads: 1 });
  const sums = [
    graph.node('MatMul', [first, values], {}, square),
    graph.node('Gemm', [first, second], { transB: 1 }, square),
    reshape(graph, graph.node('Conv', windows), square),
    multiplyBy(graph, means, TERMS * FACTORS[0]),
  ];
  return graph.finish(OUTPUT.name, concat(graph, sums, 0));
}

/** The largest relative error of long sums, with or without {@link widenSums}. One rounding to fp16 is 0.0005. */
export async function sumError(
  runtime: Runtime,
  widened: boolean,
  tuning: Tuning = {},
): Promise<number> {
  const network: SmallNetwork = {
    name: "The check of the GPU's sums",
    graph: widened ? widenSums(buildSums(tuning)) : buildSums(tuning),
    inputs: INPUTS,
    output: OUTPUT,
    type: 'float16',
  };
  const inputs = FACTORS.map((factor) => new Float32Array(SIDE * TERMS).fill(factor));
  const sums = await runOnce(runtime, network, inputs);
  return Math.max(...range(sizeOf(OUTPUT.shape)).map((i) => Math.abs(sums[i] / ANSWER - 1)));
}
