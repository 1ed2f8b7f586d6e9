/** PyTorch's layers of normalisation. Each `name` is the layer's prefix in the weights file. */

import type { GraphBuilder, Value } from './graph-builder.ts';
import { add, channelsFirst, channelsLast, reshape, silu } from './layers.ts';

export interface GroupNorm {
  groups: number;
  epsilon: number;
  /** Added first, with a value for each item of the batch and each channel. */
  shift?: Value;
  /** Whether SiLU follows. */
  activate?: boolean;
}

/** The scale and the bias of each channel. */
export function affineOf(graph: GraphBuilder, name: string, channels: number): Value[] {
  return ['weight', 'bias'].map((kind) => graph.weight(`${name}.${kind}`, [channels]));
}

/** Each group is normalised as one instance, since every backend has that operator. */
function plainGroupNorm(
  graph: GraphBuilder,
  maps: Value,
  affine: readonly Value[],
  { groups, epsilon, shift, activate }: GroupNorm,
): Value {
  const [batch, channels, height, width] = maps.shape;
  const shifted = shift ? add(graph, maps, reshape(graph, shift, [batch, channels, 1, 1])) : maps;
  const grouped = reshape(graph, shifted, [batch, groups, (channels / groups) * height * width]);
  const neutral = [1, 0].map((each) => graph.floats(new Array<number>(groups).fill(each)));
  const normal = graph.node('InstanceNormalization', [grouped, ...neutral], {
    epsilon: { float: epsilon },
  });
  const [scale, bias] = affine.map((each) => reshape(graph, each, [channels, 1, 1]));
  const result = add(graph, graph.node('Mul', [reshape(graph, normal, maps.shape), scale]), bias);
  return activate ? silu(graph, result) : result;
}

/** Two dispatches for all of it, with the channels last, as WebGPU's convolutions want them. */
function fusedGroupNorm(
  graph: GraphBuilder,
  maps: Value,
  affine: readonly Value[],
  { groups, epsilon, shift, activate }: GroupNorm,
): Value {
  const [result] = graph.contribNode(
    shift ? 'SkipGroupNorm' : 'GroupNorm',
    [channelsLast(graph, maps), ...affine, ...(shift ? [shift] : [])],
    { groups, epsilon: { float: epsilon }, activation: activate ? 1 : 0 },
  );
  return channelsFirst(graph, result);
}

export function normaliseGroups(
  graph: GraphBuilder,
  maps: Value,
  affine: readonly Value[],
  norm: GroupNorm,
): Value {
  return (graph.tunedFor === 'webgpu' ? fusedGroupNorm : plainGroupNorm)(graph, maps, affine, norm);
}

export function groupNorm(graph: GraphBuilder, name: string, maps: Value, norm: GroupNorm): Value {
  return normaliseGroups(graph, maps, affineOf(graph, name, maps.shape[1]), norm);
}

export function batchNorm(graph: GraphBuilder, name: string, value: Value): Value {
  const stored = ['weight', 'bias', 'running_mean', 'running_var'].map((kind) =>
    graph.weight(`${name}.${kind}`, [value.shape[1]]),
  );
  return graph.node('BatchNormalization', [value, ...stored], { epsilon: { float: 1e-5 } });
}

export function layerNorm(graph: GraphBuilder, name: string, value: Value, epsilon = 1e-5): Value {
  const affine = affineOf(graph, name, value.shape[value.shape.length - 1]);
  return graph.node('LayerNormalization', [value, ...affine], { epsilon: { float: epsilon } });
}

/** The sum of rows and their update, and that sum normalised. */
export function addAndNormalise(
  graph: GraphBuilder,
  name: string,
  rows: Value,
  update: Value,
): { sum: Value; normal: Value } {
  if (graph.tunedFor !== 'webgpu') {
    const sum = add(graph, rows, update);
    return { sum, normal: layerNorm(graph, name, sum) };
  }
  const [normal, sum] = graph.contribNode(
    'SkipLayerNormalization',
    [update, rows, ...affineOf(graph, name, rows.shape[1])],
    { epsilon: { float: 1e-5 } },
    { places: [0, 3] },
  );
  return { sum, normal };
}
