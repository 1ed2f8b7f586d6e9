import type { LatentShape } from '../core/math/tensor.ts';
import type { ImageSize } from '../core/pixels/fit.ts';
import type { Part } from '../networks/part.ts';

/** The names of its networks, in errors and in the times of a report. */
export type AutoencoderNetworkName = 'vae_encoder' | 'vae_decoder';

/** Goes between pictures and latents. */
export interface Autoencoder {
  /** Absent if the latent is the picture itself. */
  networks?: Readonly<Record<AutoencoderNetworkName, Part>>;
  channels: number;
  /** Brings latents to unit variance. */
  scale: number;
  /** Pixels per latent value along a side. */
  pixelsPerLatent: number;
}

/** An autoencoder that has networks. */
export interface LearnedAutoencoder extends Required<Autoencoder> {
  /** Its `force_upcast`, which asks for fp32, if its config has one. As in diffusers, Stable Diffusion 1 and 2 ignore their own. */
  forcesUpcast?: boolean;
}

/** An autoencoder that was opened by itself, for an attack or in place of a model's own. */
export interface StandaloneAutoencoder extends LearnedAutoencoder {
  /** The name, path or address by which the user asked for it. */
  name: string;
  /** A hash of its weights and settings. */
  identity: string;
}

export const NO_AUTOENCODER: Autoencoder = { channels: 3, scale: 1, pixelsPerLatent: 1 };

/** The outputs that are wanted. `latent_parameters` holds the mean and then the log-variance. */
export const AUTOENCODER_OUTPUTS = {
  vae_encoder: ['latent_parameters', 'latent_sample'],
  vae_decoder: ['sample'],
};

/** Keeps its networks in fp32 if its config asks for that. `usual` decides where the config does not say. */
export function withUpcast(autoencoder: LearnedAutoencoder, usual: boolean): LearnedAutoencoder {
  const { networks, forcesUpcast: overflowsFp16 = usual } = autoencoder;
  return {
    ...autoencoder,
    networks: {
      vae_encoder: { ...networks.vae_encoder, overflowsFp16 },
      vae_decoder: { ...networks.vae_decoder, overflowsFp16 },
    },
  };
}

export function latentShapeFor(
  { channels, pixelsPerLatent }: Autoencoder,
  { width, height }: ImageSize,
): LatentShape {
  return [channels, height / pixelsPerLatent, width / pixelsPerLatent];
}

export function isAutoencoder<Other extends { denoiser: unknown }>(
  opened: Other | StandaloneAutoencoder,
): opened is StandaloneAutoencoder {
  return !('denoiser' in opened);
}
