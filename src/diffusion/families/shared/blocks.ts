/** The blocks that denoisers and autoencoders share. */

import { attention } from '../../../networks/safetensors/attention.ts';
import { convolution } from '../../../networks/safetensors/convolution.ts';
import type { GraphBuilder, Value } from '../../../networks/safetensors/graph-builder.ts';
import {
  add,
  channelsFirst,
  channelsLast,
  linear,
  reshape,
} from '../../../networks/safetensors/layers.ts';
import { type GroupNorm, groupNorm } from '../../../networks/safetensors/norms.ts';

const ATTENTION_NAMES = ['to_q', 'to_k', 'to_v', 'to_out.0'];
const OLDER_ATTENTION_NAMES = ['query', 'key', 'value', 'proj_attn'];

/** `time` is the denoiser's embedding of the timestep, after its activation. */
export function residualBlock(
  graph: GraphBuilder,
  name: string,
  input: Value,
  channels: number,
  norm: GroupNorm,
  time?: Value,
): Value {
  const stage = (index: number, value: Value, shift?: Value): Value => {
    const options = { ...norm, shift, activate: true };
    const active = groupNorm(graph, `${name}.norm${index}`, value, options);
    return convolution(graph, `${name}.conv${index}`, active, channels);
  };
  const hidden = stage(1, input);
  const shift = time && linear(graph, `${name}.time_emb_proj`, time, channels);
  const shortcut =
    input.shape[1] === channels
      ? input
      : convolution(graph, `${name}.conv_shortcut`, input, channels, { kernel: 1 });
  return add(graph, stage(2, hidden, shift), shortcut);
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

export function upsample(graph: GraphBuilder, block: string, input: Value): Value {
  return convolution(
    graph,
    `${block}.upsamplers.0.conv`,
    doubleSides(graph, input),
    input.shape[1],
  );
}

/** The last layers of a network. `prefix` is empty or ends in a dot. */
export function outputBlock(
  graph: GraphBuilder,
  prefix: string,
  input: Value,
  channels: number,
  norm: GroupNorm,
): Value {
  const active = groupNorm(graph, `${prefix}conv_norm_out`, input, { ...norm, activate: true });
  return convolution(graph, `${prefix}conv_out`, active, channels);
}

/** Turns feature maps into one row of features for each position. */
export function toRows(graph: GraphBuilder, maps: Value): Value {
  const [batch, channels, height, width] = maps.shape;
  return reshape(graph, channelsLast(graph, maps), [batch * height * width, channels]);
}

/** Turns rows back into feature maps of the same shape as `like`. */
export function toMaps(graph: GraphBuilder, rows: Value, like: Value): Value {
  const [batch, channels, height, width] = like.shape;
  return channelsFirst(graph, reshape(graph, rows, [batch, height, width, channels]));
}

/** Attention among the positions of feature maps, added to those maps. */
export function attentionBlock(
  graph: GraphBuilder,
  name: string,
  maps: Value,
  heads: number,
  norm: GroupNorm,
): Value {
  const [batch, channels] = maps.shape;
  const layers = graph.tensors.has(`${name}.query.weight`)
    ? OLDER_ATTENTION_NAMES
    : ATTENTION_NAMES;
  const project = (layer: string, rows: Value): Value =>
    linear(graph, `${name}.${layer}`, rows, channels);
  const rows = toRows(graph, groupNorm(graph, `${name}.group_norm`, maps, norm));
  const projected = layers.slice(0, 3).map((layer) => project(layer, rows));
  const attended = project(layers[3], attention(graph, projected, { batch, heads, upcast: true }));
  return add(graph, maps, toMaps(graph, attended, maps));
}
