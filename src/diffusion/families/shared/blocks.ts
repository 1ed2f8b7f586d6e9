/** The blocks that denoisers and autoencoders share. */

import { attention } from '../../../networks/safetensors/attention.ts';
import { convolution } from '../../../networks/safetensors/convolution.ts';
import type { GraphBuilder, Value } from '../../../networks/safetensors/graph-builder.ts';
import { add, linear, toMaps, toRows } from '../../../networks/safetensors/layers.ts';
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

export function upsample(graph: GraphBuilder, block: string, input: Value): Value {
  const name = `${block}.upsamplers.0.conv`;
  return convolution(graph, name, input, input.shape[1], { doubles: true });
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
