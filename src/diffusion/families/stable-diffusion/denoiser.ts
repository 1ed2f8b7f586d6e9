/** The graph of diffusers' UNet2DConditionModel. */

import { range } from '../../../core/math/numbers.ts';
import type { Shape } from '../../../networks/part.ts';
import { attention, type AttentionOptions } from '../../../networks/safetensors/attention.ts';
import type { GraphBuilder, Value } from '../../../networks/safetensors/graph-builder.ts';
import {
  add,
  concat,
  convolution,
  gelu,
  type GroupNorm,
  groupNorm,
  layerNorm,
  linear,
  reshape,
  silu,
  slice,
} from '../../../networks/safetensors/layers.ts';
import { outputBlock, residualBlock, toMaps, toRows, upsample } from '../shared/blocks.ts';
import { type DenoiserConfig, headsAt } from './denoiser-config.ts';

/** The angles stay in float32, since half precision rounds those near 1000 to half a radian. */
function embedTime(
  graph: GraphBuilder,
  config: DenoiserConfig,
  timestep: Value,
  guidance?: Value,
): Value {
  const [batch] = timestep.shape;
  const [width] = config.block_out_channels;
  const half = width / 2;
  const frequencies = range(half).map((index) => 10_000 ** (-index / (half - config.freq_shift)));
  const factors = [
    reshape(graph, timestep, [batch, 1]),
    graph.floats(frequencies, [1, half], 'float32'),
  ];
  const angles = graph.node('Mul', factors, {}, [batch, half]);
  const order = config.flip_sin_to_cos ? ['Cos', 'Sin'] : ['Sin', 'Cos'];
  const waves = order.map((operator) => graph.node(operator, [angles]));
  let rows = graph.cast(concat(graph, waves, 1), 'float32', graph.type);
  if (guidance)
    rows = add(
      graph,
      rows,
      linear(graph, 'time_embedding.cond_proj', guidance, width, { bias: false }),
    );
  rows = silu(graph, linear(graph, 'time_embedding.linear_1', rows, 4 * width));
  return silu(graph, linear(graph, 'time_embedding.linear_2', rows, 4 * width));
}

/** Attention among the positions, then to the text, then a gated feed-forward layer. */
function transformerLayer(
  graph: GraphBuilder,
  name: string,
  input: Value,
  text: Value,
  options: AttentionOptions,
): Value {
  const width = input.shape[1];
  const attend = (index: number, rows: Value, context?: Value): Value => {
    const layer = `${name}.attn${index}`;
    const normal = layerNorm(graph, `${name}.norm${index}`, rows);
    const sources = { q: normal, k: context ?? normal, v: context ?? normal };
    const projected = Object.entries(sources).map(([kind, source]) =>
      linear(graph, `${layer}.to_${kind}`, source, width, { bias: false }),
    );
    const attended = attention(graph, projected, options);
    return add(graph, rows, linear(graph, `${layer}.to_out.0`, attended, width));
  };
  const rows = attend(2, attend(1, input), text);
  const normal = layerNorm(graph, `${name}.norm3`, rows);
  const wide = linear(graph, `${name}.ff.net.0.proj`, normal, 8 * width);
  const gate = gelu(graph, slice(graph, wide, 1, [4 * width, 8 * width]));
  const gated = graph.node('Mul', [slice(graph, wide, 1, [0, 4 * width]), gate]);
  return add(graph, rows, linear(graph, `${name}.ff.net.2`, gated, width));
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
  const transform = (rows: Value): Value =>
    transformerLayer(graph, `${name}.transformer_blocks.0`, rows, text, {
      batch,
      heads: headsAt(config, level),
      upcast: config.upcast_attention ?? false,
    });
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

export function buildDenoiser(
  graph: GraphBuilder,
  config: DenoiserConfig,
  [sampleShape, timestepShape, statesShape, guidanceShape]: readonly Shape[],
): Uint8Array {
  const input = (name: string, shape: Shape): Value =>
    graph.cast(graph.input(name, shape), 'float32', graph.type);
  const sample = input('sample', sampleShape);
  const timestep = graph.input('timestep', timestepShape);
  const states = input('encoder_hidden_states', statesShape);
  const guidance = config.time_cond_proj_dim ? input('timestep_cond', guidanceShape) : undefined;
  const time = embedTime(graph, config, timestep, guidance);
  const text = reshape(graph, states, [statesShape[0] * statesShape[1], statesShape[2]]);
  const widths = config.block_out_channels;
  const lastLevel = widths.length - 1;
  const norm: GroupNorm = { groups: config.norm_num_groups, epsilon: config.norm_eps };
  const layer = (
    block: string,
    index: number,
    given: Value,
    level: number,
    attends: boolean,
  ): Value => {
    const result = residualBlock(
      graph,
      `${block}.resnets.${index}`,
      given,
      widths[level],
      norm,
      time,
    );
    if (!attends) return result;
    return transformerBlock(graph, config, `${block}.attentions.${index}`, result, text, level);
  };

  let maps = convolution(graph, 'conv_in', sample, widths[0]);
  const skips: Value[] = [maps];
  for (const [level, type] of config.down_block_types.entries()) {
    const block = `down_blocks.${level}`;
    for (const index of range(config.layers_per_block)) {
      maps = layer(block, index, maps, level, type === 'CrossAttnDownBlock2D');
      skips.push(maps);
    }
    if (level === lastLevel) break;
    maps = convolution(graph, `${block}.downsamplers.0.conv`, maps, widths[level], { stride: 2 });
    skips.push(maps);
  }
  maps = layer('mid_block', 0, maps, lastLevel, true);
  maps = layer('mid_block', 1, maps, lastLevel, false);
  for (const [position, type] of config.up_block_types.entries()) {
    const block = `up_blocks.${position}`;
    for (const index of range(config.layers_per_block + 1)) {
      const joined = concat(graph, [maps, skips.pop() as Value], 1);
      maps = layer(block, index, joined, lastLevel - position, type === 'CrossAttnUpBlock2D');
    }
    if (position < lastLevel) maps = upsample(graph, block, maps);
  }
  return graph.finish('out_sample', outputBlock(graph, '', maps, config.out_channels, norm));
}
