/** SDXL and SDXL-Turbo, as diffusers' StableDiffusionXLPipeline runs them. */

import { z } from 'zod';
import { InputError, quote } from '../../../core/errors.ts';
import { hashOf } from '../../../core/formats/hash.ts';
import type { ModelFiles } from '../../../core/host/files.ts';
import { anyObject, flag } from '../../../core/settings/schema.ts';
import { readConfig } from '../../../networks/model-files.ts';
import { type StandaloneAutoencoder, withUpcast } from '../../autoencoder.ts';
import type { ModelDescription } from '../../model.ts';
import { Schedule, schedulerConfig } from '../../schedule.ts';
import { hasTokenizer, loadTokenizer } from '../../tokenizer.ts';
import type { Family, ListedFiles, Replacements } from '../family.ts';
import { requireConsistent } from '../shared/config.ts';
import { DENOISER_CONFIG } from '../stable-diffusion/denoiser-config.ts';
import { stableDiffusion, usualSampling } from '../stable-diffusion/family.ts';
import { openCheckpoint, TOKENIZER } from '../stable-diffusion/open-checkpoint.ts';
import { readSdxlArchitecture, SECOND_TOKENIZER } from './architecture.ts';
import { SDXL_GUIDANCE } from './catalogue.ts';
import { sdxlConditioner } from './conditioner.ts';
import { ADDED_EMBEDDING } from './denoiser.ts';

const UNTRIED_NOTE = "Tidemark's SDXL has been compared with diffusers only on random weights.";

const pipelineConfig = z.object({
  force_zeros_for_empty_prompt: flag('Whether guidance steers away from zeros.').default(true),
});

/** Stable Diffusion 1's autoencoder has the same shapes as SDXL's, and would decode its latents wrongly. */
async function checkReplacement(
  files: ModelFiles,
  { name, scale }: StandaloneAutoencoder,
): Promise<void> {
  const { scaling_factor: own } = await readConfig(files, 'vae/config.json', anyObject);
  if (typeof own !== 'number' || own === scale) return;
  throw new InputError(
    `its latents have the scaling_factor ${own}, but those of vae ${quote(name)} have ${scale}. Choose an autoencoder of SDXL.`,
  );
}

async function read(files: ListedFiles, replacements: Replacements): Promise<ModelDescription> {
  const tokenizers = [
    await loadTokenizer(files, TOKENIZER),
    await loadTokenizer(files, SECOND_TOKENIZER),
  ];
  const [{ length }] = tokenizers;
  requireConsistent(
    tokenizers[1].length === length,
    `${SECOND_TOKENIZER}tokenizer_config.json`,
    `model_max_length must be the first tokenizer's ${length}`,
  );
  const scheduler = await readConfig(files, 'scheduler/scheduler_config.json', schedulerConfig);
  const pipeline = await readConfig(files, 'model_index.json', pipelineConfig);
  const architecture = await readSdxlArchitecture(files);
  if (replacements.autoencoder) await checkReplacement(files, replacements.autoencoder);
  const { textEncoders, unet, autoencoder } = await openCheckpoint(
    files,
    architecture,
    length,
    replacements,
  );

  const { unet: config, second } = architecture.configs;
  const guidanceWidth = config.time_cond_proj_dim ?? undefined;
  const side = config.sample_size * autoencoder.pixelsPerLatent;
  const sampling = usualSampling(scheduler, guidanceWidth !== undefined, SDXL_GUIDANCE);
  const parts = [...tokenizers, ...textEncoders, unet, ...Object.values(autoencoder.networks)];
  return {
    identity: hashOf([
      parts.map(({ identity }) => identity),
      scheduler,
      pipeline,
      autoencoder.scale,
    ]),
    isPocket: false,
    conditioner: sdxlConditioner(
      tokenizers,
      textEncoders,
      second,
      pipeline.force_zeros_for_empty_prompt,
    ),
    denoiser: {
      network: unet,
      channels: autoencoder.channels,
      sideStep: 2 ** (config.block_out_channels.length - 1),
      guidanceWidth,
    },
    autoencoder: withUpcast(autoencoder, true),
    schedule: new Schedule(scheduler),
    defaults: { ...sampling, width: side, height: side },
    departures: [UNTRIED_NOTE],
  };
}

export const sdxl: Family = {
  layout: "an SDXL in diffusers' folders, with safetensors weights",
  recognises: async (files) =>
    (await hasTokenizer(files, TOKENIZER)) &&
    (await readConfig(files, DENOISER_CONFIG, anyObject)).addition_embed_type === ADDED_EMBEDDING,
  read,
  weightsPath: stableDiffusion.weightsPath,
};
