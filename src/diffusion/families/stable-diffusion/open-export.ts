import { z } from 'zod';
import { InputError } from '../../../core/errors.ts';
import type { ModelFiles } from '../../../core/host/files.ts';
import { number } from '../../../core/settings/schema.ts';
import { readConfig } from '../../../networks/model-files.ts';
import { fixedSize, openPart } from '../../../networks/part.ts';
import { inputOf } from '../../denoiser.ts';
import type { Replacements } from '../family.ts';
import type { StableDiffusionNetworks } from './open-checkpoint.ts';

const vaeConfig = z.object({
  scaling_factor: number(1e-6, 1e6, 'Brings latents to unit variance.').default(0.18215),
  block_out_channels: z.array(z.number()).optional(),
});

export async function isExport(files: ModelFiles): Promise<boolean> {
  const graph =
    (await files.open('text_encoder/model.onnx')) ?? (await files.open('vae_decoder/model.onnx'));
  return graph !== undefined;
}

/** Reads a folder of ONNX graphs. `statedChannels` count unless the denoiser's graph fixes them. */
export async function openExport(
  files: ModelFiles,
  statedChannels: number,
  replacements: Replacements,
): Promise<StableDiffusionNetworks> {
  const config = await readConfig(files, 'vae_decoder/config.json', vaeConfig);
  const textEncoder = await openPart(files, 'text_encoder/model.onnx');
  const unet = await openPart(files, 'unet/model.onnx');
  const channels = fixedSize(inputOf(unet, 'sample'), 1) ?? statedChannels;
  if (replacements.autoencoder && replacements.autoencoder.channels !== channels) {
    throw new InputError(
      `its denoiser takes ${channels} channels, but the autoencoder in vae gives ${replacements.autoencoder.channels}. Choose another.`,
    );
  }
  const autoencoder = replacements.autoencoder ?? {
    networks: {
      vae_encoder: await openPart(files, 'vae_encoder/model.onnx'),
      vae_decoder: await openPart(files, 'vae_decoder/model.onnx'),
    },
    channels,
    scale: config.scaling_factor,
    pixelsPerLatent: 2 ** ((config.block_out_channels?.length ?? 4) - 1),
  };
  return { textEncoders: [textEncoder], unet, autoencoder };
}
