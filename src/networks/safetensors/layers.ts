/** PyTorch's layers as ONNX operators. Each `name` is the layer's prefix in the weights file. */

import { chunks, sum } from '../../core/math/numbers.ts';
import type { Shape } from '../../core/math/tensor.ts';
import type { GraphBuilder, Value } from './graph-builder.ts';

export function add(graph: GraphBuilder, first: Value, second: Value): Value {
  return graph.node('Add', [first, second]);
}

/** The batch must stay within the first axis. */
export function reshape(graph: GraphBuilder, value: Value, shape: Shape): Value {
  const sizes = graph.openBatch ? shape.with(0, -1) : shape;
  return graph.node('Reshape', [value, graph.integers(sizes)], {}, shape);
}

export function transpose(graph: GraphBuilder, value: Value, perm: readonly number[]): Value {
  const shape = perm.map((axis) => value.shape[axis]);
  return graph.node('Transpose', [value], { perm }, shape);
}

/** The runtime cancels this against a {@link channelsFirst} before it, even across sums and joins. */
export function channelsLast(graph: GraphBuilder, maps: Value): Value {
  return transpose(graph, maps, [0, 2, 3, 1]);
}

export function channelsFirst(graph: GraphBuilder, maps: Value): Value {
  return transpose(graph, maps, [0, 3, 1, 2]);
}

export function slice(
  graph: GraphBuilder,
  value: Value,
  axis: number,
  [start, end]: readonly [number, number],
): Value {
  const bounds = [start, end, axis].map((each) => graph.integers([each]));
  return graph.node('Slice', [value, ...bounds], {}, value.shape.with(axis, end - start));
}

/** Joins at most four values at a time, because a WebGPU shader may bind only eight buffers. */
export function concat(graph: GraphBuilder, values: readonly Value[], axis: number): Value {
  if (values.length === 1) return values[0];
  const joined = chunks(values, 4).map((group) => {
    const size = sum(group.map(({ shape }) => shape[axis]));
    return graph.node('Concat', group, { axis }, group[0].shape.with(axis, size));
  });
  return concat(graph, joined, axis);
}

/** Takes rows of features. Gemm reads PyTorch's layout as it is, so no weight is transposed. */
export function linear(
  graph: GraphBuilder,
  name: string,
  value: Value,
  width: number,
  { bias = true } = {},
): Value {
  const [rows, features] = value.shape;
  const inputs = [value, graph.weight(`${name}.weight`, [width, features])];
  if (bias) inputs.push(graph.weight(`${name}.bias`, [width]));
  return graph.node('Gemm', inputs, { transB: 1 }, [rows, width]);
}

export function multiplyBy(graph: GraphBuilder, value: Value, factor: number): Value {
  return graph.node('Mul', [value, graph.floats([factor], [])]);
}

export function silu(graph: GraphBuilder, value: Value): Value {
  if (graph.tunedFor) return graph.contribNode('QuickGelu', [value], { alpha: { float: 1 } })[0];
  return graph.node('Mul', [value, graph.node('Sigmoid', [value])]);
}

export function gelu(graph: GraphBuilder, value: Value): Value {
  const erf = graph.node('Erf', [multiplyBy(graph, value, Math.SQRT1_2)]);
  return graph.node('Mul', [multiplyBy(graph, value, 0.5), add(graph, erf, graph.floats([1], []))]);
}

/** A linear layer of twice `width`, whose second half, through GELU, gates its first. */
export function gatedGelu(graph: GraphBuilder, name: string, rows: Value, width: number): Value {
  const [count] = rows.shape;
  if (graph.tunedFor === 'webgpu' && width % 4 === 0) {
    const wide = linear(graph, name, rows, 2 * width, { bias: false });
    const inputs = [
      reshape(graph, wide, [count, 1, 2 * width]),
      graph.weight(`${name}.bias`, [2 * width]),
    ];
    return reshape(graph, graph.contribNode('BiasSplitGelu', inputs)[0], [count, width]);
  }
  const wide = linear(graph, name, rows, 2 * width);
  const gate = gelu(graph, slice(graph, wide, 1, [width, 2 * width]));
  return graph.node('Mul', [slice(graph, wide, 1, [0, width]), gate]);
}

/** The approximation of GELU with which OpenAI's CLIP was trained. */
export function quickGelu(graph: GraphBuilder, value: Value): Value {
  return graph.node('Mul', [value, graph.node('Sigmoid', [multiplyBy(graph, value, 1.702)])]);
}
