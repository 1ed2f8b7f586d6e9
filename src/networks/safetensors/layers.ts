/** PyTorch's layers as ONNX operators. Each `name` is the layer's prefix in the weights file. */

import { chunks, sum } from '../../core/math/numbers.ts';
import type { Shape } from '../../core/math/tensor.ts';
import type { GraphBuilder, Value } from './graph-builder.ts';

export function add(graph: GraphBuilder, first: Value, second: Value): Value {
  return graph.node('Add', [first, second]);
}

export function reshape(graph: GraphBuilder, value: Value, shape: Shape): Value {
  return graph.node('Reshape', [value, graph.integers(shape)], {}, shape);
}

export function transpose(graph: GraphBuilder, value: Value, perm: readonly number[]): Value {
  const shape = perm.map((axis) => value.shape[axis]);
  return graph.node('Transpose', [value], { perm }, shape);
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

/** `padding` gives the zeros before and after each side. The default keeps the size. */
export function convolution(
  graph: GraphBuilder,
  name: string,
  value: Value,
  channels: number,
  {
    kernel = 3,
    stride = 1,
    padding = [kernel >> 1, kernel >> 1],
    bias = true,
  }: ConvolutionOptions = {},
): Value {
  const [batch, given, ...sides] = value.shape;
  const [before, after] = padding;
  const inputs = [value, graph.weight(`${name}.weight`, [channels, given, kernel, kernel])];
  if (bias) inputs.push(graph.weight(`${name}.bias`, [channels]));
  const attributes = {
    kernel_shape: [kernel, kernel],
    strides: [stride, stride],
    pads: [before, before, after, after],
  };
  const sizes = sides.map((side) => Math.floor((side + before + after - kernel) / stride) + 1);
  return graph.node('Conv', inputs, attributes, [batch, channels, ...sizes]);
}

interface ConvolutionOptions {
  kernel?: number;
  stride?: number;
  padding?: readonly [number, number];
  bias?: boolean;
}

export interface GroupNorm {
  groups: number;
  epsilon: number;
}

/** Each group is normalised as one instance, since every backend has that operator. */
export function normaliseGroups(
  graph: GraphBuilder,
  value: Value,
  [weight, bias]: readonly Value[],
  { groups, epsilon }: GroupNorm,
): Value {
  const [batch, channels, height, width] = value.shape;
  const grouped = reshape(graph, value, [batch, groups, (channels / groups) * height * width]);
  const neutral = [1, 0].map((each) => graph.floats(new Array<number>(groups).fill(each)));
  const normal = graph.node('InstanceNormalization', [grouped, ...neutral], {
    epsilon: { float: epsilon },
  });
  return add(graph, graph.node('Mul', [reshape(graph, normal, value.shape), weight]), bias);
}

export function groupNorm(graph: GraphBuilder, name: string, value: Value, norm: GroupNorm): Value {
  const channels = value.shape[1];
  const affine = ['weight', 'bias'].map((kind) =>
    graph.weight(`${name}.${kind}`, [channels], [channels, 1, 1]),
  );
  return normaliseGroups(graph, value, affine, norm);
}

export function batchNorm(graph: GraphBuilder, name: string, value: Value): Value {
  const stored = ['weight', 'bias', 'running_mean', 'running_var'].map((kind) =>
    graph.weight(`${name}.${kind}`, [value.shape[1]]),
  );
  return graph.node('BatchNormalization', [value, ...stored], { epsilon: { float: 1e-5 } });
}

export function layerNorm(graph: GraphBuilder, name: string, value: Value, epsilon = 1e-5): Value {
  const affine = ['weight', 'bias'].map((kind) =>
    graph.weight(`${name}.${kind}`, value.shape.slice(-1)),
  );
  return graph.node('LayerNormalization', [value, ...affine], { epsilon: { float: epsilon } });
}

export function multiplyBy(graph: GraphBuilder, value: Value, factor: number): Value {
  return graph.node('Mul', [value, graph.floats([factor], [])]);
}

export function silu(graph: GraphBuilder, value: Value): Value {
  return graph.node('Mul', [value, graph.node('Sigmoid', [value])]);
}

export function gelu(graph: GraphBuilder, value: Value): Value {
  const erf = graph.node('Erf', [multiplyBy(graph, value, Math.SQRT1_2)]);
  return graph.node('Mul', [multiplyBy(graph, value, 0.5), add(graph, erf, graph.floats([1], []))]);
}

/** The approximation of GELU with which OpenAI's CLIP was trained. */
export function quickGelu(graph: GraphBuilder, value: Value): Value {
  return graph.node('Mul', [value, graph.node('Sigmoid', [multiplyBy(graph, value, 1.702)])]);
}
