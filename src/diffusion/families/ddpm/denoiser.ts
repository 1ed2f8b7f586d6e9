/** The graph of diffusers' UNet2DModel. */

import type { Shape } from '../../../networks/part.ts';
import type { GraphBuilder } from '../../../networks/safetensors/graph-builder.ts';
import { attentionBlock } from '../shared/blocks.ts';
import { type Attend, embedTime, unet, unetNorm } from '../shared/unet.ts';
import type { DdpmConfig } from './config.ts';

export function buildDenoiser(
  graph: GraphBuilder,
  config: DdpmConfig,
  [sampleShape, timestepShape]: readonly Shape[],
): Uint8Array {
  const sample = graph.cast(graph.input('sample', sampleShape), 'float32', graph.type);
  const time = embedTime(graph, config, graph.input('timestep', timestepShape));
  const attend: Attend = (name, maps) => {
    const channels = maps.shape[1];
    const heads = channels / (config.attention_head_dim ?? channels);
    return attentionBlock(graph, name, maps, heads, unetNorm(config));
  };
  return graph.finish('out_sample', unet(graph, config, { sample, time, attend }));
}
