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

/** On a processor, smaller maps keep the runtime's own convolutions, which want their channels first. */
const FEWEST_PIXELS = 256;

/** Whether the layers that read these maps want their channels last. */
export function isChannelsLast({ tunedFor }: GraphBuilder, { shape }: Value): boolean {
  const [, , height, width] = shape;
  return tunedFor === 'processor' ? height * width >= FEWEST_PIXELS : tunedFor === 'webgpu';
}

/** Turns feature maps into one row of features for each position. */
export function toRows(graph: GraphBuilder, maps: Value): Value {
  const [batch, channels, height, width] = maps.shape;
  return reshape(graph, channelsLast(graph, maps), [batch * height * width, channels]);
}

/** Turns rows back into feature maps of the same shape as `like`. */
export function toMaps(graph: GraphBuilder, rows: Value, like: Pick<Value, 'shape'>): Value {
  const [batch, channels, height, width] = like.shape;
  return channelsFirst(graph, reshape(graph, rows, [batch, height, width, channels]));
}

export function doubleSides(graph: GraphBuilder, input: Value): Value {
  const resize = (maps: Value, factors: number[]): Value =>
    graph.node(
      'Resize',
      [maps, undefined, graph.floats(factors, [4], 'float32')],
      { mode: 'nearest', nearest_mode: 'floor', coordinate_transformation_mode: 'asymmetric' },
      maps.shape.map((size, axis) => size * factors[axis]),
    );
  if (graph.tunedFor !== 'webgpu') return resize(input, [1, 1, 2, 2]);
  return channelsFirst(graph, resize(channelsLast(graph, input), [1, 2, 2, 1]));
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

export function joinChannels(graph: GraphBuilder, maps: readonly Value[]): Value {
  if (!isChannelsLast(graph, maps[0])) return concat(graph, maps, 1);
  const turned = maps.map((each) => channelsLast(graph, each));
  return channelsFirst(graph, concat(graph, turned, 3));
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
  if (graph.fusesGatedGelu && width % 4 === 0) {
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
