import { fromPlanes, toPlanes } from '../../core/media/image.ts';
import { fields } from '../../core/settings/schema.ts';
import {
  modelOrAutoencoderName,
  requireAutoencoder,
  standaloneAutoencoder,
} from '../attacker-weights.ts';
import { defineAttack } from '../define.ts';
import { modelFit, REGENERATION, throughLatent } from './regeneration.ts';

/** Of the work of a round trip through Stable Diffusion's autoencoder. */
const ENCODING_SHARE = 1 / 3;

export const autoencoderRoundTrip = defineAttack({
  ...REGENERATION,
  name: 'AutoencoderRoundTrip',
  title: 'Autoencoder',
  summary: "Encodes and decodes the picture with a diffusion model's autoencoder.",
  parameters: fields({ model: modelOrAutoencoderName, fit: modelFit }),
  usesAutoencoderAlone: true,
  passes: () => 1,
  async apply(image, { model, fit }, { resources, kernels }) {
    const { helpers, tick } = resources;
    const tiled = await standaloneAutoencoder(model, image, helpers);
    if (tiled) {
      const latent = await tiled.encode(toPlanes(image), (share) => tick?.(share * ENCODING_SHARE));
      const planes = await tiled.decode(latent, (share) => tick?.(share * (1 - ENCODING_SHARE)));
      return fromPlanes(planes, image.width, image.height);
    }
    const { networks } = await resources.model(model);
    requireAutoencoder(networks.model);
    const result = await throughLatent(image, networks, { fit, kernels }, async (latent) => {
      await tick?.(0);
      return latent;
    });
    await tick?.(1);
    return result;
  },
});
