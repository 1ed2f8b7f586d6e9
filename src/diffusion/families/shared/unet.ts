/** What diffusers' U-Nets have in common: the embedding of time, and the way down and up again. */

import { range } from '../../../core/math/numbers.ts';
import { sizeOf } from '../../../core/math/tensor.ts';
import { convolution } from '../../../networks/safetensors/convolution.ts';
import type { GraphBuilder, Value } from '../../../networks/safetensors/graph-builder.ts';
import {
  add,
  concat,
  joinChannels,
  linear,
  reshape,
  silu,
} from '../../../networks/safetensors/layers.ts';
import type { GroupNorm } from '../../../networks/safetensors/norms.ts';
import { outputBlock, residualBlock, upsample } from './blocks.ts';

export interface UnetConfig {
  out_channels: number;
  block_out_channels: number[];
  /** Blocks attend if their type has "Attn" in its name. */
  down_block_types: string[];
  up_block_types: string[];
  layers_per_block: number;
  norm_num_groups: number;
  norm_eps: number;
  flip_sin_to_cos: boolean;
  freq_shift: number;
  /** Default: 1. With 0, a map gains zeros only after its last row and column. */
  downsample_padding?: number;
}

/** Writes a block of attention. Level 0 has the largest feature maps. */
export type Attend = (name: string, maps: Value, level: number) => Value;

/**
 * A row of `width` sines and cosines for each of the values. The angles stay in float32, since half
 * precision rounds those near 1000 to half a radian.
 */
export function sinusoids(
  graph: GraphBuilder,
  config: UnetConfig,
  values: Value,
  width: number,
): Value {
  const count = sizeOf(values.shape);
  const half = width / 2;
  const frequencies = range(half).map((index) => 10_000 ** (-index / (half - config.freq_shift)));
  const factors = [
    reshape(graph, values, [count, 1]),
    graph.floats(frequencies, [1, half], 'float32'),
  ];
  const angles = graph.node('Mul', factors, {}, [count, half]);
  const order = config.flip_sin_to_cos ? ['Cos', 'Sin'] : ['Sin', 'Cos'];
  const waves = order.map((operator) => graph.node(operator, [angles]));
  return graph.cast(concat(graph, waves, 1), 'float32', graph.type);
}

/** diffusers' TimestepEmbedding. */
export function embedding(
  graph: GraphBuilder,
  config: UnetConfig,
  name: string,
  rows: Value,
): Value {
  const width = 4 * config.block_out_channels[0];
  const hidden = silu(graph, linear(graph, `${name}.linear_1`, rows, width));
  return linear(graph, `${name}.linear_2`, hidden, width);
}

/** `added` is a further embedding, which every block is to see along with the time's. */
export function embedTime(
  graph: GraphBuilder,
  config: UnetConfig,
  timestep: Value,
  { guidance, added }: { guidance?: Value; added?: Value } = {},
): Value {
  const [width] = config.block_out_channels;
  let rows = sinusoids(graph, config, timestep, width);
  if (guidance)
    rows = add(
      graph,
      rows,
      linear(graph, 'time_embedding.cond_proj', guidance, width, { bias: false }),
    );
  rows = embedding(graph, config, 'time_embedding', rows);
  return silu(graph, added ? add(graph, rows, added) : rows);
}

export function unetNorm(config: UnetConfig): GroupNorm {
  return { groups: config.norm_num_groups, epsilon: config.norm_eps };
}

export function unet(
  graph: GraphBuilder,
  config: UnetConfig,
  { sample, time, attend }: { sample: Value; time: Value; attend: Attend },
): Value {
  const widths = config.block_out_channels;
  const lastLevel = widths.length - 1;
  const norm = unetNorm(config);
  const halving = { stride: 2, padding: [config.downsample_padding ?? 1, 1] } as const;
  const layer = (
    block: string,
    index: number,
    given: Value,
    level: number,
    attends: boolean,
  ): Value => {
    const name = `${block}.resnets.${index}`;
    const result = residualBlock(graph, name, given, widths[level], norm, time);
    return attends ? attend(`${block}.attentions.${index}`, result, level) : result;
  };

  let maps = convolution(graph, 'conv_in', sample, widths[0]);
  const skips: Value[] = [maps];
  for (const [level, type] of config.down_block_types.entries()) {
    const block = `down_blocks.${level}`;
    for (const index of range(config.layers_per_block)) {
      maps = layer(block, index, maps, level, type.includes('Attn'));
      skips.push(maps);
    }
    if (level === lastLevel) break;
    maps = convolution(graph, `${block}.downsamplers.0.conv`, maps, widths[level], halving);
    skips.push(maps);
  }
  maps = layer('mid_block', 0, maps, lastLevel, true);
  maps = layer('mid_block', 1, maps, lastLevel, false);
  for (const [position, type] of config.up_block_types.entries()) {
    const block = `up_blocks.${position}`;
    for (const index of range(config.layers_per_block + 1)) {
      const joined = joinChannels(graph, [maps, skips.pop() as Value]);
      maps = layer(block, index, joined, lastLevel - position, type.includes('Attn'));
    }
    if (position < lastLevel) maps = upsample(graph, block, maps);
  }
  return outputBlock(graph, '', maps, config.out_channels, norm);
}
