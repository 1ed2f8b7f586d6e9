import { z } from 'zod';
import type { ModelFiles } from '../../../core/host/files.ts';
import { choice, flag, integer, list, number } from '../../../core/settings/schema.ts';
import {
  type ConfigRules,
  readNetworkConfig,
  requireBlockForEachLevel,
  requireConsistent,
} from '../shared/config.ts';

export const DENOISER_CONFIG = 'unet/config.json';
const heads = integer(1, 256, 'Heads.');
const schema = z.object({
  in_channels: integer(1, 64, 'Latent channels.').default(4),
  out_channels: integer(1, 64, 'Latent channels.').default(4),
  block_out_channels: list(integer(2, 8192, 'Channels.'), 1, 8),
  down_block_types: list(choice(['CrossAttnDownBlock2D', 'DownBlock2D'], 'Block.'), 1, 8),
  up_block_types: list(choice(['CrossAttnUpBlock2D', 'UpBlock2D'], 'Block.'), 1, 8),
  layers_per_block: integer(1, 8, 'Residual blocks at each size.').default(2),
  // Despite its name, diffusers reads this as the number of heads.
  attention_head_dim: z.union([heads, list(heads, 1, 8)]).default(8),
  cross_attention_dim: integer(1, 8192, 'Width of the text states.').default(1280),
  norm_num_groups: integer(1, 256, 'Groups.').default(32),
  norm_eps: number(0, 1, 'Added to variances.').default(1e-5),
  flip_sin_to_cos: flag('Whether cosines come first.').default(true),
  freq_shift: number(0, 1, 'Shifts the frequencies of the timestep.').default(0),
  use_linear_projection: flag('Whether projections are linear layers.').default(false),
  upcast_attention: flag('Whether scores are computed in float32.').nullish(),
  time_cond_proj_dim: integer(4, 4096, 'Width of the guidance embedding.').nullish(),
});
const fixed = {
  _class_name: 'UNet2DConditionModel',
  act_fn: 'silu',
  addition_embed_type: null,
  addition_time_embed_dim: null,
  attention_type: 'default',
  center_input_sample: false,
  class_embed_type: null,
  class_embeddings_concat: false,
  conv_in_kernel: 3,
  conv_out_kernel: 3,
  cross_attention_norm: null,
  downsample_padding: 1,
  dual_cross_attention: false,
  encoder_hid_dim: null,
  encoder_hid_dim_type: null,
  mid_block_only_cross_attention: null,
  mid_block_scale_factor: 1,
  mid_block_type: 'UNetMidBlock2DCrossAttn',
  num_attention_heads: null,
  num_class_embeds: null,
  only_cross_attention: false,
  projection_class_embeddings_input_dim: null,
  resnet_out_scale_factor: 1,
  resnet_skip_time_act: false,
  resnet_time_scale_shift: 'default',
  reverse_transformer_layers_per_block: null,
  time_embedding_act_fn: null,
  time_embedding_dim: null,
  time_embedding_type: 'positional',
  timestep_post_act: null,
  transformer_layers_per_block: 1,
};
/** These set the default picture size, concern training, or belong to an embedding that is refused. */
const inert = ['sample_size', 'dropout', 'addition_embed_type_num_heads'];

export const DENOISER_RULES = { schema, fixed, inert };

export type DenoiserConfig = z.output<typeof schema> & {
  /** For all levels, or for each. Default: 1. */
  transformer_layers_per_block?: number | number[];
};

/** Level 0 has the largest feature maps. */
export function atLevel(counts: number | number[], level: number): number {
  return typeof counts === 'number' ? counts : counts[level];
}

export async function readDenoiserConfig<S extends z.ZodObject & z.ZodType<DenoiserConfig>>(
  files: ModelFiles,
  rules: ConfigRules<S>,
): Promise<z.output<S>> {
  const config = await readNetworkConfig(files, DENOISER_CONFIG, rules);
  const widths = config.block_out_channels;
  requireBlockForEachLevel(config, DENOISER_CONFIG);
  requireConsistent(
    widths.every((width, level) =>
      [2, config.norm_num_groups, atLevel(config.attention_head_dim, level)].every(
        (part) => width % part === 0,
      ),
    ),
    DENOISER_CONFIG,
    'block_out_channels must be even, and multiples of norm_num_groups and attention_head_dim',
  );
  return config;
}
