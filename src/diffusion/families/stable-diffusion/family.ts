/** Stable Diffusion 1 and 2, and the pocket models, which have the same parts. */

import { z } from 'zod';
import { InputError } from '../../../core/errors.ts';
import { hashOf } from '../../../core/formats/hash.ts';
import { integer } from '../../../core/settings/schema.ts';
import { readConfig } from '../../../networks/model-files.ts';
import { fixedSize } from '../../../networks/part.ts';
import { inputOf } from '../../denoiser.ts';
import type { ModelDescription } from '../../model.ts';
import { Schedule, type SchedulerConfig, schedulerConfig } from '../../schedule.ts';
import type { GenerationSettings, Size } from '../../settings.ts';
import { hasTokenizer, loadTokenizer } from '../../tokenizer.ts';
import type { Family, ListedFiles, Replacements } from '../family.ts';
import { ARCHITECTURE_REMEDY } from '../shared/config.ts';
import { settings } from './catalogue.ts';
import { clipConditioner } from './conditioner.ts';
import { openCheckpoint, readArchitecture, TOKENIZER } from './open-checkpoint.ts';
import { isExport, openExport } from './open-export.ts';

const POCKET_CLASS = 'TidemarkPocketUnet';

const OFFSET_NOTE =
  "The model's schedule has steps_offset 0. It ran with 1, as in diffusers' pipeline for Stable Diffusion.";

const unetConfig = z.object({
  _class_name: z.string().optional(),
  addition_embed_type: z
    .null(`is set, which Tidemark implements only as SDXL has it. ${ARCHITECTURE_REMEDY}`)
    .optional(),
  in_channels: integer(1, 64, 'Latent channels.').default(4),
  sample_size: integer(1, 512, 'Latent side.').catch(64),
  block_out_channels: z.array(z.number()).optional(),
  time_cond_proj_dim: integer(4, 4096, 'Width of the guidance embedding.').nullish(),
});

/** Settings for a model that states none. Distilled models are known by their scheduler. */
export function usualSampling(
  { _class_name: kind, timestep_spacing: spacing }: SchedulerConfig,
  embedsGuidance: boolean,
  guidance = 7.5,
): Omit<GenerationSettings, keyof Size> {
  if (embedsGuidance || kind === 'LCMScheduler') return settings('lcm', 4, embedsGuidance ? 8 : 1);
  if (kind?.startsWith('Euler') && spacing === 'trailing') return settings('euler', 1, 0);
  return settings('ddim', 50, guidance);
}

async function read(files: ListedFiles, replacements: Replacements): Promise<ModelDescription> {
  const tokenizer = await loadTokenizer(files, TOKENIZER);
  const stated = await readConfig(files, 'scheduler/scheduler_config.json', schedulerConfig);
  const config = await readConfig(files, 'unet/config.json', unetConfig);
  if (replacements.autoencoder && config._class_name?.startsWith(POCKET_CLASS))
    throw new InputError('only its own autoencoder can read its latents. Leave out vae.');
  // A folder that holds both an ONNX export and safetensors weights is read as the export.
  const { textEncoders, unet, autoencoder } = (await isExport(files))
    ? await openExport(files, config.in_channels, replacements)
    : await openCheckpoint(files, await readArchitecture(files), tokenizer.length, replacements);
  const [textEncoder] = textEncoders;

  const [sample, guidance] = ['sample', 'timestep_cond'].map((port) => inputOf(unet, port));
  if (sample?.dimensions.length !== 4 && sample?.dimensions.length !== 5) {
    throw new InputError(
      `${unet.path} has no 4-D or 5-D input "sample". Use a text-to-image or text-to-video model.`,
    );
  }
  const video = sample.dimensions.length === 5 && {
    num_frames: fixedSize(sample, 2) ?? 16,
    fps: 8,
  };
  const [height, width] = [-2, -1].map(
    (axis) => (fixedSize(sample, axis) ?? config.sample_size) * autoencoder.pixelsPerLatent,
  );
  // diffusers' pipeline for images overrules an offset of 0, which only leading timesteps have.
  const isOutdated =
    !video && stated.steps_offset === 0 && (stated.timestep_spacing ?? 'leading') === 'leading';
  const scheduler = isOutdated ? { ...stated, steps_offset: 1 } : stated;
  const { vae_encoder, vae_decoder } = autoencoder.networks;
  const weights = [textEncoder, unet, vae_encoder, vae_decoder].map(({ identity }) => identity);
  return {
    identity: hashOf([weights, tokenizer.identity, scheduler, autoencoder.scale]),
    isPocket: config._class_name === POCKET_CLASS,
    conditioner: clipConditioner(tokenizer, textEncoder),
    denoiser: {
      network: unet,
      channels: autoencoder.channels,
      sideStep: 2 ** ((config.block_out_channels?.length ?? 4) - 1),
      guidanceWidth: guidance && (fixedSize(guidance, 1) ?? config.time_cond_proj_dim ?? 256),
    },
    autoencoder,
    schedule: new Schedule(scheduler),
    defaults: { ...usualSampling(scheduler, Boolean(guidance)), width, height, ...video },
    departures: isOutdated ? [OFFSET_NOTE] : [],
  };
}

export const stableDiffusion: Family = {
  layout:
    "a Stable Diffusion 1 or 2 in diffusers' folders: tokenizer, scheduler, text_encoder, unet " +
    'and vae, or vae_encoder and vae_decoder in an ONNX export',
  recognises: (files) => hasTokenizer(files, TOKENIZER),
  read,
  weightsPath: /^(.*\/)?unet\/(?:model\.onnx|diffusion_pytorch_model\.[^/]+)$/,
};
