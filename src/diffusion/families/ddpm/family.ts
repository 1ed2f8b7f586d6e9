/** Models that denoise pixels, with no prompt and no autoencoder (Ho, Jain and Abbeel, 2020). */

import { InputError } from '../../../core/errors.ts';
import { hashOf } from '../../../core/formats/hash.ts';
import type { ModelFiles } from '../../../core/host/files.ts';
import { anyObject } from '../../../core/settings/schema.ts';
import { readConfig, requireFile } from '../../../networks/model-files.ts';
import { NO_AUTOENCODER } from '../../autoencoder.ts';
import { UNCONDITIONAL } from '../../conditioner.ts';
import type { ModelDescription } from '../../model.ts';
import { Schedule } from '../../schedule.ts';
import type { Family, ListedFiles, Replacements } from '../family.ts';
import { classOf, requireConsistent } from '../shared/config.ts';
import { openNetworks } from '../shared/weights.ts';
import { ddpmSchedulerConfig, DENOISER_CLASS, readDdpmConfig } from './config.ts';
import { buildDenoiser } from './denoiser.ts';

interface Folders {
  denoiser: string;
  scheduler: string;
}

/** diffusers saves a folder for each part. Google's models are older, and have all their files in one. */
const LAYOUTS: Folders[] = [
  { denoiser: 'unet/', scheduler: 'scheduler/' },
  { denoiser: '', scheduler: '' },
];
const INDEX = 'model_index.json';

async function foldersOf(files: ModelFiles): Promise<Folders | undefined> {
  for (const folders of LAYOUTS)
    if ((await classOf(files, `${folders.denoiser}config.json`)) === DENOISER_CLASS) return folders;
  return undefined;
}

/** The same denoiser also serves on the latents of a VQ-VAE, which would pass for pixels. */
async function refuseOtherParts(files: ModelFiles): Promise<void> {
  const index = await readConfig(files, INDEX, anyObject);
  const other = Object.keys(index).find(
    (name) => Array.isArray(index[name]) && name !== 'unet' && name !== 'scheduler',
  );
  requireConsistent(other === undefined, INDEX, `the part ${other} is not implemented`);
}

async function read(files: ListedFiles, replacements: Replacements): Promise<ModelDescription> {
  if (replacements.autoencoder)
    throw new InputError('it works on pixels, and has no autoencoder to replace. Leave out vae.');
  const folders = (await foldersOf(files)) as Folders;
  await refuseOtherParts(files);
  const config = await readDdpmConfig(files, `${folders.denoiser}config.json`);
  // Only this file gives the schedule, so a default would be a guess.
  const schedulerPath = `${folders.scheduler}scheduler_config.json`;
  await requireFile(files, schedulerPath);
  const { clip_sample, thresholding, ...scheduler } = await readConfig(
    files,
    schedulerPath,
    ddpmSchedulerConfig,
  );
  const [network] = await openNetworks(files, `${folders.denoiser}diffusion_pytorch_model`, [
    {
      name: 'unet',
      config,
      inputs: [['batch', 3, 'height', 'width'], ['batch']],
      build: (graph, shapes) => buildDenoiser(graph, config, shapes),
    },
  ]);
  const [height, width = height] = [config.sample_size].flat();
  const clipping = thresholding ? 'thresholding' : clip_sample && 'clip_sample';
  return {
    identity: hashOf([network.identity, scheduler]),
    isPocket: false,
    conditioner: UNCONDITIONAL,
    denoiser: { network, channels: 3, sideStep: 2 ** (config.block_out_channels.length - 1) },
    autoencoder: NO_AUTOENCODER,
    schedule: new Schedule(scheduler),
    defaults: {
      num_inference_steps: 50,
      guidance_scale: 1,
      sampler: 'ddim',
      negative_prompt: '',
      width,
      height,
    },
    departures: clipping
      ? [
          `The model's schedule asks for ${clipping}, which was turned off because inversion cannot undo it. Only the finished picture is clipped.`,
        ]
      : [],
  };
}

export const ddpm: Family = {
  layout: `a DDPM with the config.json and weights of a ${DENOISER_CLASS}, and scheduler_config.json`,
  recognises: async (files) => (await foldersOf(files)) !== undefined,
  read,
  weightsPath: /^(.*?\/)??(?:unet\/)?diffusion_pytorch_model\.[^/]+$/,
};
