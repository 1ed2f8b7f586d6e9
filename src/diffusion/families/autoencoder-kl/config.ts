import { z } from 'zod';
import type { ModelFiles } from '../../../core/host/files.ts';
import { choice, flag, integer, list, number } from '../../../core/settings/schema.ts';
import { readConfig } from '../../../networks/model-files.ts';
import {
  readNetworkConfig,
  requireBlockForEachLevel,
  requireConsistent,
} from '../shared/config.ts';

export const AUTOENCODER_CLASS = 'AutoencoderKL';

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
  _class_name: AUTOENCODER_CLASS,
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
/** The first concerns tiling. The second chooses a precision, and is no part of the graph. */
const inert = ['sample_size', 'force_upcast'];

export type AutoencoderConfig = z.output<typeof schema>;

const upcastSchema = z.object({
  force_upcast: flag('Whether it needs fp32.').nullish(),
});

/** Undefined if the config does not say. */
export async function readForceUpcast(
  files: ModelFiles,
  path: string,
): Promise<boolean | undefined> {
  const { force_upcast } = await readConfig(files, path, upcastSchema);
  return force_upcast === null ? false : force_upcast;
}

export async function readAutoencoderConfig(
  files: ModelFiles,
  path: string,
): Promise<AutoencoderConfig> {
  const config = await readNetworkConfig(files, path, { schema, fixed, inert });
  const widths = config.block_out_channels;
  requireBlockForEachLevel(config, path);
  requireConsistent(
    widths.every((width) => width % config.norm_num_groups === 0),
    path,
    'norm_num_groups must divide block_out_channels',
  );
  return config;
}
