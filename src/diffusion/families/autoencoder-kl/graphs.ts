/** The two graphs of diffusers' AutoencoderKL. */

import { range } from '../../../core/math/numbers.ts';
import type { Shape } from '../../../networks/part.ts';
import { convolution } from '../../../networks/safetensors/convolution.ts';
import type { GraphBuilder, Value } from '../../../networks/safetensors/graph-builder.ts';
import type { GroupNorm } from '../../../networks/safetensors/norms.ts';
import { attentionBlock, outputBlock, residualBlock, upsample } from '../shared/blocks.ts';
import type { AutoencoderConfig } from './config.ts';
import { needsSplit, splitUpsampleAndResidual } from './split-upsample.ts';

function normOf(config: AutoencoderConfig): GroupNorm {
  return { groups: config.norm_num_groups, epsilon: 1e-6 };
}

function middleBlock(graph: GraphBuilder, block: string, input: Value, norm: GroupNorm): Value {
  const channels = input.shape[1];
  const maps = residualBlock(graph, `${block}.resnets.0`, input, channels, norm);
  const mixed = attentionBlock(graph, `${block}.attentions.0`, maps, 1, norm);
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
    const first = { upper: `decoder.up_blocks.${level - 1}`, name: `${block}.resnets.0` };
    if (level > 0 && needsSplit(graph, maps, width, norm)) {
      maps = splitUpsampleAndResidual(graph, first, maps, width, norm);
    } else {
      if (level > 0) maps = upsample(graph, first.upper, maps);
      maps = residualBlock(graph, first.name, maps, width, norm);
    }
    for (const index of range(config.layers_per_block))
      maps = residualBlock(graph, `${block}.resnets.${index + 1}`, maps, width, norm);
  }
  return graph.finish('sample', outputBlock(graph, 'decoder.', maps, 3, norm));
}
