/** The encoder that the embedding and latent attacks run backwards. */

import type { RgbImage } from '../../core/media/image.ts';
import type { ImageSize } from '../../core/pixels/fit.ts';
import { LinearFit } from '../../core/pixels/linear-fit.ts';
import type { OnProgress } from '../../core/progress.ts';
import { BACKWARD_PASSES } from '../../diffusion/gradients.ts';
import type { Model } from '../../diffusion/model.ts';
import { checkGradient } from '../../networks/gradients/gradient-network.ts';
import type { AttackResources } from '../attack.ts';
import { requireAutoencoder, standaloneAutoencoder } from '../attacker-weights.ts';
import { attackerModel, ON_A_MODEL } from './shared.ts';

export const ON_AN_ENCODER = {
  ...ON_A_MODEL,
  usesAutoencoderAlone: true,
  async checkModel({ autoencoder }: Model) {
    if (autoencoder.networks) await checkGradient(autoencoder.networks.vae_encoder);
  },
} as const;

export interface AttackerEncoder {
  /** The latent of any picture's planes, once they are fitted to the size that the encoder works at. */
  encode(planes: Float32Array, size: ImageSize): Promise<Float32Array>;
  /** Of the latent's mean squared error from `target`, for planes of the picture under attack. It reports its work. */
  gradient(planes: Float32Array, target: Float32Array): Promise<Float32Array>;
}

/** A model's encoder works at the model's size, and an autoencoder alone at that of `image`. */
export async function attackerEncoder(
  image: RgbImage,
  resources: AttackResources,
  name?: string,
): Promise<AttackerEncoder> {
  const { helpers, tick } = resources;
  const tiled = await standaloneAutoencoder(name, image, helpers);
  if (tiled) {
    const onTile: OnProgress = (share) => tick?.(share * BACKWARD_PASSES);
    return {
      encode: (planes, size) =>
        tiled.encode(new LinearFit(size, image, 'crop').apply(planes), () => tick?.(0)),
      gradient: async (planes, target) =>
        (await tiled.encoderError(planes, target, onTile)).gradient,
    };
  }
  const { networks, gradients, fitOf } = await attackerModel(resources, name);
  requireAutoencoder(networks.model);
  const fit = fitOf(image);
  return {
    encode: (planes, size) => networks.encode(fitOf(size).apply(planes)),
    async gradient(planes, target) {
      const { gradient } = await gradients.encoderError(fit.apply(planes), target);
      await tick?.(BACKWARD_PASSES);
      return fit.transpose(gradient);
    },
  };
}
