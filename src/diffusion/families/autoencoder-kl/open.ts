import { hashOf } from '../../../core/formats/hash.ts';
import {
  type LearnedAutoencoder,
  type StandaloneAutoencoder,
  withUpcast,
} from '../../autoencoder.ts';
import type { ListedFiles } from '../family.ts';
import { classOf } from '../shared/config.ts';
import { openNetworks, requireListed } from '../shared/weights.ts';
import { AUTOENCODER_CLASS, readAutoencoderConfig, readForceUpcast } from './config.ts';
import { buildDecoder, buildEncoder } from './graphs.ts';

/** The `scaling_factor` of SDXL's autoencoder. */
const SDXL_SCALE = 0.13025;

/** An autoencoder whose config has been checked, and whose weights have not yet been fetched. */
export interface UnopenedAutoencoder {
  channels: number;
  open(): Promise<LearnedAutoencoder>;
}

/** Reads diffusers' AutoencoderKL. `folder` is empty or ends in a slash. */
export async function readAutoencoderKl(
  files: ListedFiles,
  folder: string,
): Promise<UnopenedAutoencoder> {
  const config = await readAutoencoderConfig(files, `${folder}config.json`);
  const forcesUpcast = await readForceUpcast(files, `${folder}config.json`);
  const channels = config.latent_channels;
  const stem = `${folder}diffusion_pytorch_model`;
  requireListed(files, stem);
  return {
    channels,
    async open() {
      const [vae_encoder, vae_decoder] = await openNetworks(files, stem, [
        {
          name: 'vae_encoder',
          config,
          inputs: [['batch', 3, 'height', 'width']],
          build: (graph, shapes) => buildEncoder(graph, config, shapes),
        },
        {
          name: 'vae_decoder',
          config,
          inputs: [['batch', channels, 'height', 'width']],
          build: (graph, shapes) => buildDecoder(graph, config, shapes),
        },
      ]);
      return {
        networks: { vae_encoder, vae_decoder },
        channels,
        scale: config.scaling_factor,
        pixelsPerLatent: 2 ** (config.block_out_channels.length - 1),
        forcesUpcast,
      };
    },
  };
}

export async function isAutoencoderKl(files: ListedFiles): Promise<boolean> {
  return (await classOf(files, 'config.json')) === AUTOENCODER_CLASS;
}

/** Opens a folder that holds an autoencoder and nothing else. */
export async function openAutoencoderKl(
  name: string,
  files: ListedFiles,
): Promise<StandaloneAutoencoder> {
  const autoencoder = await (await readAutoencoderKl(files, '')).open();
  const weights = Object.values(autoencoder.networks).map(({ identity }) => identity);
  // diffusers takes a missing force_upcast as true, but acts on it only for SDXL. Stable Diffusion's older configs lack it.
  const upcast = withUpcast(autoencoder, autoencoder.scale === SDXL_SCALE);
  return { ...upcast, name, identity: hashOf(weights) };
}
