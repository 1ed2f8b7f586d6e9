/** The graph of diffusers' UNet2DConditionModel. */

import { range } from '../../../core/math/numbers.ts';
import type { Shape } from '../../../networks/part.ts';
import { attention, type AttentionOptions } from '../../../networks/safetensors/attention.ts';
import { convolution } from '../../../networks/safetensors/convolution.ts';
import type { GraphBuilder, Value } from '../../../networks/safetensors/graph-builder.ts';
import {
  add,
  gatedGelu,
  linear,
  reshape,
  toMaps,
  toRows,
} from '../../../networks/safetensors/layers.ts';
import { addAndNormalise, groupNorm, layerNorm } from '../../../networks/safetensors/norms.ts';
import { type Attend, embedTime, unet } from '../shared/unet.ts';
import { atLevel, type DenoiserConfig } from './denoiser-config.ts';

/** Attention among the positions, then to the text, then a gated feed-forward layer. */
function transformerLayer(
  graph: GraphBuilder,
  name: string,
  input: Value,
  text: Value,
  options: AttentionOptions,
): Value {
  const width = input.shape[1];
  const attend = (layer: string, rows: Value, context: Value): Value => {
    const projected = Object.entries({ q: rows, k: context, v: context }).map(([kind, source]) =>
      linear(graph, `${name}.${layer}.to_${kind}`, source, width, { bias: false }),
    );
    return linear(graph, `${name}.${layer}.to_out.0`, attention(graph, projected, options), width);
  };
  const normal = layerNorm(graph, `${name}.norm1`, input);
  const first = addAndNormalise(graph, `${name}.norm2`, input, attend('attn1', normal, normal));
  const fromText = attend('attn2', first.normal, text);
  const second = addAndNormalise(graph, `${name}.norm3`, first.sum, fromText);
  const gated = gatedGelu(graph, `${name}.ff.net.0.proj`, second.normal, 4 * width);
  return add(graph, second.sum, linear(graph, `${name}.ff.net.2`, gated, width));
}

function transformerBlock(
  graph: GraphBuilder,
  config: DenoiserConfig,
  name: string,
  input: Value,
  text: Value,
  level: number,
): Value {
  const [batch, channels] = input.shape;
  const options = {
    batch,
    heads: atLevel(config.attention_head_dim, level),
    upcast: config.upcast_attention ?? false,
  };
  const transform = (given: Value): Value => {
    let rows = given;
    for (const index of range(atLevel(config.transformer_layers_per_block ?? 1, level)))
      rows = transformerLayer(graph, `${name}.transformer_blocks.${index}`, rows, text, options);
    return rows;
  };
  const normal = groupNorm(graph, `${name}.norm`, input, {
    groups: config.norm_num_groups,
    epsilon: 1e-6,
  });
  if (config.use_linear_projection) {
    const rows = transform(linear(graph, `${name}.proj_in`, toRows(graph, normal), channels));
    return add(
      graph,
      input,
      toMaps(graph, linear(graph, `${name}.proj_out`, rows, channels), input),
    );
  }
  const projected = convolution(graph, `${name}.proj_in`, normal, channels, { kernel: 1 });
  const maps = toMaps(graph, transform(toRows(graph, projected)), input);
  return add(graph, input, convolution(graph, `${name}.proj_out`, maps, channels, { kernel: 1 }));
}

/** `embedAdded` declares any further inputs, which come last, and gives their embedding. */
export function buildDenoiser(
  graph: GraphBuilder,
  config: DenoiserConfig,
  [sampleShape, timestepShape, statesShape, guidanceShape]: readonly Shape[],
  embedAdded?: () => Value,
): Uint8Array {
  const input = (name: string, shape: Shape): Value =>
    graph.cast(graph.input(name, shape), 'float32', graph.type);
  const sample = input('sample', sampleShape);
  const timestep = graph.input('timestep', timestepShape);
  const states = input('encoder_hidden_states', statesShape);
  const guidance = config.time_cond_proj_dim ? input('timestep_cond', guidanceShape) : undefined;
  const time = embedTime(graph, config, timestep, { guidance, added: embedAdded?.() });
  const text = reshape(graph, states, [statesShape[0] * statesShape[1], statesShape[2]]);
  const attend: Attend = (name, maps, level) =>
    transformerBlock(graph, config, name, maps, text, level);
  return graph.finish('out_sample', unet(graph, config, { sample, time, attend }));
}
