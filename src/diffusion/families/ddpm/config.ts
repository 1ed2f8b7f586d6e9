import { z } from 'zod';
import type { ModelFiles } from '../../../core/host/files.ts';
import { choice, flag, integer, list, number } from '../../../core/settings/schema.ts';
import { schedulerConfig } from '../../schedule.ts';
import {
  readNetworkConfig,
  requireBlockForEachLevel,
  requireConsistent,
} from '../shared/config.ts';

export const DENOISER_CLASS = 'UNet2DModel';

const side = integer(16, 2048, 'Pixels.');
/** Defaults are those of diffusers. */
const schema = z.object({
  sample_size: z.union([side, list(side, 2, 2)]),
  in_channels: integer(1, 64, 'Channels.').default(3),
  out_channels: integer(1, 64, 'Channels.').default(3),
  block_out_channels: list(integer(2, 8192, 'Channels.'), 1, 8),
  down_block_types: list(choice(['DownBlock2D', 'AttnDownBlock2D'], 'Block.'), 1, 8),
  up_block_types: list(choice(['UpBlock2D', 'AttnUpBlock2D'], 'Block.'), 1, 8),
  layers_per_block: integer(1, 8, 'Residual blocks at each size.').default(2),
  attention_head_dim: integer(1, 8192, 'Channels of a head; null is all.').nullable().default(8),
  downsample_padding: integer(0, 1, 'Zeros before a map is halved.').default(1),
  norm_num_groups: integer(1, 256, 'Groups.').default(32),
  norm_eps: number(0, 1, 'Added to variances.').default(1e-5),
  flip_sin_to_cos: flag('Whether cosines come first.').default(true),
  freq_shift: number(0, 1, 'Shifts the frequencies of the timestep.').default(0),
});
const fixed = {
  _class_name: DENOISER_CLASS,
  act_fn: 'silu',
  add_attention: true,
  attn_norm_num_groups: null,
  center_input_sample: false,
  class_embed_type: null,
  downsample_type: 'conv',
  mid_block_scale_factor: 1,
  mid_block_type: 'UNetMidBlock2D',
  num_class_embeds: null,
  resnet_time_scale_shift: 'default',
  time_embedding_dim: null,
  time_embedding_type: 'positional',
  upsample_type: 'conv',
};
/** These concern training, or an embedding that is refused. */
const inert = ['dropout', 'num_train_timesteps'];

export type DdpmConfig = z.output<typeof schema>;

export async function readDdpmConfig(files: ModelFiles, path: string): Promise<DdpmConfig> {
  const config = await readNetworkConfig(files, path, { schema, fixed, inert });
  const widths = config.block_out_channels;
  requireConsistent(
    config.in_channels === 3 && config.out_channels === 3,
    path,
    'in_channels and out_channels must be 3, which rules out grey pictures, latents and learned variances',
  );
  requireBlockForEachLevel(config, path);
  requireConsistent(
    widths.every((width) =>
      [2, config.norm_num_groups, config.attention_head_dim ?? 1].every(
        (part) => width % part === 0,
      ),
    ),
    path,
    'block_out_channels must be even, and multiples of norm_num_groups and attention_head_dim',
  );
  return config;
}

const { shape } = schedulerConfig;

/** What diffusers' DDIMScheduler takes for options that a file leaves out. They are not Stable Diffusion's. */
export const ddpmSchedulerConfig = schedulerConfig.extend({
  beta_start: shape.beta_start.unwrap().default(0.0001),
  beta_end: shape.beta_end.unwrap().default(0.02),
  beta_schedule: shape.beta_schedule.unwrap().default('linear'),
  steps_offset: shape.steps_offset.unwrap().default(0),
  set_alpha_to_one: shape.set_alpha_to_one.unwrap().default(true),
  clip_sample: flag('Whether each predicted picture is clipped.').default(true),
  thresholding: flag('Whether each predicted picture is clipped and rescaled.').default(false),
});
