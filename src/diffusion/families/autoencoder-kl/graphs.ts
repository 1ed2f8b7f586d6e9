/** The two graphs of diffusers' AutoencoderKL. */

import { z } from 'zod';
import type { ModelFiles } from '../../../core/host/files.ts';
import { range } from '../../../core/math/numbers.ts';
import { choice, integer, list, number } from '../../../core/settings/schema.ts';
import type { Shape } from '../../../networks/part.ts';
import { attention } from '../../../networks/safetensors/attention.ts';
import type { GraphBuilder, Value } from '../../../networks/safetensors/graph-builder.ts';
import {
  add,
  convolution,
  type GroupNorm,
  groupNorm,
  linear,
} from '../../../networks/safetensors/layers.ts';
import { outputBlock, residualBlock, toMaps, toRows, upsample } from '../shared/blocks.ts';
import { readNetworkConfig, requireConsistent } from '../shared/config.ts';

const PATH = 'vae/config.json';
const schema = z.object({
  block_out_channels: list(integer(1, 8192, 'Channels.'), 1, 8),
  down_block_types: list(choice(['DownEncoderBlock2D'], 'Block.'), 1, 8),
  up_block_types: list(choice(['UpDecoderBlock2D'], 'Block.'), 1, 8),
  layers_per_block: integer(1, 8, 'Residual blocks at each size.').default(1),
  latent_channels: integer(1, 64, 'Latent channels.').default(4),
  norm_num_groups: integer(1, 256, 'Groups.').default(32),
  scaling_factor: number(1e-6, 1e6, 'Brings latents to unit variance.').default(0.18215),
});
const fixed = {
  _class_name: 'AutoencoderKL',
  act_fn: 'silu',
  in_channels: 3,
  out_channels: 3,
  shift_factor: null,
  latents_mean: null,
  latents_std: null,
  use_quant_conv: true,
  use_post_quant_conv: true,
  mid_block_add_attention: true,
};
/** The first concerns tiling, and the pipelines of Stable Diffusion 1 and 2 do not read the second. */
const inert = ['sample_size', 'force_upcast'];
const ATTENTION_NAMES = ['to_q', 'to_k', 'to_v', 'to_out.0'];
const OLDER_ATTENTION_NAMES = ['query', 'key', 'value', 'proj_attn'];

export type AutoencoderConfig = z.output<typeof schema>;

export async function readAutoencoderConfig(files: ModelFiles): Promise<AutoencoderConfig> {
  const config = await readNetworkConfig(files, PATH, { schema, fixed, inert });
  const widths = config.block_out_channels;
  requireConsistent(
    [config.down_block_types, config.up_block_types].every(
      ({ length }) => length === widths.length,
    ),
    PATH,
    'the lists of blocks must be as long as block_out_channels',
  );
  requireConsistent(
    widths.every((width) => width % config.norm_num_groups === 0),
    PATH,
    'norm_num_groups must divide block_out_channels',
  );
  return config;
}

function normOf(config: AutoencoderConfig): GroupNorm {
  return { groups: config.norm_num_groups, epsilon: 1e-6 };
}

function middleBlock(graph: GraphBuilder, block: string, input: Value, norm: GroupNorm): Value {
  const [batch, channels] = input.shape;
  const name = `${block}.attentions.0`;
  const layers = graph.tensors.has(`${name}.query.weight`)
    ? OLDER_ATTENTION_NAMES
    : ATTENTION_NAMES;
  const project = (layer: string, rows: Value): Value =>
    linear(graph, `${name}.${layer}`, rows, channels);
  const maps = residualBlock(graph, `${block}.resnets.0`, input, channels, norm);
  const rows = toRows(graph, groupNorm(graph, `${name}.group_norm`, maps, norm));
  const projected = layers.slice(0, 3).map((layer) => project(layer, rows));
  const attended = project(
    layers[3],
    attention(graph, projected, { batch, heads: 1, upcast: true }),
  );
  const mixed = add(graph, maps, toMaps(graph, attended, maps));
  return residualBlock(graph, `${block}.resnets.1`, mixed, channels, norm);
}

/** The output holds the latent's mean and then its log-variance, so nothing is drawn at random. */
export function buildEncoder(
  graph: GraphBuilder,
  config: AutoencoderConfig,
  [shape]: readonly Shape[],
): Uint8Array {
  const widths = config.block_out_channels;
  const norm = normOf(config);
  const planes = graph.cast(graph.input('sample', shape), 'float32', graph.type);
  let maps = convolution(graph, 'encoder.conv_in', planes, widths[0]);
  for (const [level, width] of widths.entries()) {
    const block = `encoder.down_blocks.${level}`;
    for (const index of range(config.layers_per_block))
      maps = residualBlock(graph, `${block}.resnets.${index}`, maps, width, norm);
    if (level < widths.length - 1)
      maps = convolution(graph, `${block}.downsamplers.0.conv`, maps, width, {
        stride: 2,
        padding: [0, 1],
      });
  }
  const channels = 2 * config.latent_channels;
  maps = middleBlock(graph, 'encoder.mid_block', maps, norm);
  maps = outputBlock(graph, 'encoder.', maps, channels, norm);
  return graph.finish(
    'latent_parameters',
    convolution(graph, 'quant_conv', maps, channels, { kernel: 1 }),
  );
}

export function buildDecoder(
  graph: GraphBuilder,
  config: AutoencoderConfig,
  [shape]: readonly Shape[],
): Uint8Array {
  const widths = config.block_out_channels.toReversed();
  const norm = normOf(config);
  const latent = graph.cast(graph.input('latent_sample', shape), 'float32', graph.type);
  let maps = convolution(graph, 'post_quant_conv', latent, config.latent_channels, { kernel: 1 });
  maps = convolution(graph, 'decoder.conv_in', maps, widths[0]);
  maps = middleBlock(graph, 'decoder.mid_block', maps, norm);
  for (const [level, width] of widths.entries()) {
    const block = `decoder.up_blocks.${level}`;
    for (const index of range(config.layers_per_block + 1))
      maps = residualBlock(graph, `${block}.resnets.${index}`, maps, width, norm);
    if (level < widths.length - 1) maps = upsample(graph, block, maps);
  }
  return graph.finish('sample', outputBlock(graph, 'decoder.', maps, 3, norm));
}
