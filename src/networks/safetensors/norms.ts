/** PyTorch's layers of normalisation. Each `name` is the layer's prefix in the weights file. */

import type { GraphBuilder, Value } from './graph-builder.ts';
import { add, channelsFirst, channelsLast, isChannelsLast, reshape, silu } from './layers.ts';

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

/**
 * On WebGPU, InstanceNormalization keeps the epsilon that it first ran with. Published models all lie in
 * this range, where that hardly matters. Any other epsilon takes LayerNormalization, which has no such fault.
 */
const isUsualEpsilon = (epsilon: number): boolean => epsilon >= 1e-6 && epsilon <= 1e-5;

/** Each group is normalised as one instance, since every backend has that operator. */
function plainGroupNorm(
  graph: GraphBuilder,
  maps: Value,
  affine: readonly Value[],
  { groups, epsilon, shift, activate }: GroupNorm,
): Value {
  const [batch, channels, height, width] = maps.shape;
  const shifted = shift ? add(graph, maps, reshape(graph, shift, [batch, channels, 1, 1])) : maps;
  const groupSize = (channels / groups) * height * width;
  const grouped = reshape(graph, shifted, [batch, groups, groupSize]);
  const [operator, count] = isUsualEpsilon(epsilon)
    ? ['InstanceNormalization', groups]
    : ['LayerNormalization', groupSize];
  const neutral = [1, 0].map((each) => graph.floats(new Array<number>(count).fill(each)));
  const normal = graph.node(operator, [grouped, ...neutral], { epsilon: { float: epsilon } });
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

/** The mean of each channel, of maps whose channels come last. Rows are summed first, so that no sum is long. */
function channelMeans(graph: GraphBuilder, maps: Value): Value {
  const [batch, height, width, channels] = maps.shape;
  // ReduceMean takes five times as long.
  const meanOf = (values: Value, count: number, rest: number): Value =>
    graph.node('MatMul', [
      graph.floats(new Array<number>(count).fill(1 / count), [1, count]),
      reshape(graph, values, [batch, count, rest]),
    ]);
  return meanOf(meanOf(maps, height, width * channels), width, channels);
}

/**
 * For a processor, which has no kernel for it with the channels last. A group's variance is the mean
 * of its channels' variances, plus the variance of their means.
 */
function channelsLastGroupNorm(
  graph: GraphBuilder,
  maps: Value,
  affine: readonly Value[],
  { groups, epsilon, shift, activate }: GroupNorm,
): Value {
  const [batch, channels] = maps.shape;
  const byGroup = (value: Value): Value => reshape(graph, value, [-1, groups, channels / groups]);
  const byChannel = (value: Value): Value => reshape(graph, value, [batch, 1, 1, channels]);
  const groupMeans = (value: Value): Value => graph.node('ReduceMean', [value], { axes: [2] });
  const square = (value: Value): Value => graph.node('Mul', [value, value]);

  const given = channelsLast(graph, maps);
  const means = byGroup(channelMeans(graph, given));
  const centred = graph.node('Sub', [given, byChannel(means)]);
  const shifted = shift ? add(graph, means, byGroup(shift)) : means;
  const offsets = graph.node('Sub', [shifted, groupMeans(shifted)]);
  const variances = byGroup(channelMeans(graph, square(centred)));
  const variance = groupMeans(add(graph, variances, square(offsets)));
  const deviation = graph.node('Sqrt', [add(graph, variance, graph.floats([epsilon]))]);
  const [weight, bias] = affine.map(byGroup);
  const scale = graph.node('Div', [weight, deviation]);
  const constant = add(graph, graph.node('Mul', [offsets, scale]), bias);
  const result = add(graph, graph.node('Mul', [centred, byChannel(scale)]), byChannel(constant));
  return channelsFirst(graph, activate ? silu(graph, result) : result);
}

export function normaliseGroups(
  graph: GraphBuilder,
  maps: Value,
  affine: readonly Value[],
  norm: GroupNorm,
): Value {
  if (graph.tunedFor === 'webgpu') return fusedGroupNorm(graph, maps, affine, norm);
  if (isChannelsLast(graph, maps)) return channelsLastGroupNorm(graph, maps, affine, norm);
  return plainGroupNorm(graph, maps, affine, norm);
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
