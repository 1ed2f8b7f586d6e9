/** SDXL's denoiser is Stable Diffusion's with deeper transformers, and with two more inputs. */

import { z } from 'zod';
import type { ModelFiles } from '../../../core/host/files.ts';
import { choice, integer, list } from '../../../core/settings/schema.ts';
import type { Shape } from '../../../networks/part.ts';
import type { GraphBuilder, Value } from '../../../networks/safetensors/graph-builder.ts';
import { concat, reshape } from '../../../networks/safetensors/layers.ts';
import { requireConsistent, withOptions } from '../shared/config.ts';
import { embedding, sinusoids } from '../shared/unet.ts';
import {
  DENOISER_CONFIG,
  DENOISER_RULES,
  readDenoiserConfig,
} from '../stable-diffusion/denoiser-config.ts';
import { buildDenoiser } from '../stable-diffusion/denoiser.ts';

export const ADDED_EMBEDDING = 'text_time';
/** The input that takes one vector for the whole prompt. */
export const POOLED = 'text_embeds';
/** The input that takes the picture's original size, the corner of its crop, and its final size. */
export const SIZES = 'time_ids';
export const SIZE_COUNT = 6;

const layers = integer(1, 64, 'Transformer layers.');
const schema = DENOISER_RULES.schema.extend({
  sample_size: integer(1, 512, 'Latent side.').catch(128),
  transformer_layers_per_block: z.union([layers, list(layers, 1, 8)]).default(1),
  addition_embed_type: choice([ADDED_EMBEDDING], 'What is embedded along with the time.'),
  addition_time_embed_dim: integer(4, 4096, 'Width of the embedding of one size.'),
  projection_class_embeddings_input_dim: integer(
    1,
    32768,
    'Width of the pooled vector and the sizes.',
  ),
});

export type SdxlDenoiserConfig = z.output<typeof schema>;

export async function readSdxlDenoiserConfig(
  files: ModelFiles,
  pooledWidth: number,
): Promise<SdxlDenoiserConfig> {
  const config = await readDenoiserConfig(files, withOptions(DENOISER_RULES, schema));
  const { transformer_layers_per_block: depths, addition_time_embed_dim: sizeWidth } = config;
  requireConsistent(
    typeof depths === 'number' || depths.length === config.block_out_channels.length,
    DENOISER_CONFIG,
    'transformer_layers_per_block must be as long as block_out_channels',
  );
  requireConsistent(sizeWidth % 2 === 0, DENOISER_CONFIG, 'addition_time_embed_dim must be even');
  const width = pooledWidth + SIZE_COUNT * sizeWidth;
  requireConsistent(
    config.projection_class_embeddings_input_dim === width,
    DENOISER_CONFIG,
    `projection_class_embeddings_input_dim must be ${width}, for the pooled vector and six sizes, which rules out the refiner`,
  );
  return config;
}

function embedPooledAndSizes(
  graph: GraphBuilder,
  config: SdxlDenoiserConfig,
  [pooledShape, sizesShape]: readonly Shape[],
): Value {
  const width = config.addition_time_embed_dim;
  const pooled = graph.cast(graph.input(POOLED, pooledShape), 'float32', graph.type);
  const waves = sinusoids(graph, config, graph.input(SIZES, sizesShape), width);
  const sizes = reshape(graph, waves, [sizesShape[0], SIZE_COUNT * width]);
  return embedding(graph, config, 'add_embedding', concat(graph, [pooled, sizes], 1));
}

export function buildSdxlDenoiser(
  graph: GraphBuilder,
  config: SdxlDenoiserConfig,
  shapes: readonly Shape[],
): Uint8Array {
  return buildDenoiser(graph, config, shapes, () =>
    embedPooledAndSizes(graph, config, shapes.slice(-2)),
  );
}
