import { sizeOf } from '../../src/core/math/tensor.ts';
import { resnetDistance } from '../../src/attacks/gradient/resnet-features.ts';
import { toPlanes } from '../../src/core/media/image.ts';
import { textConditioning } from '../../src/diffusion/conditioner.ts';
import { ModelGradients } from '../../src/diffusion/gradients.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { GradientNetworks } from '../../src/networks/gradients/gradient-networks.ts';
import { HelperNetworks } from '../../src/networks/helpers/helper-networks.ts';
import { RivaGanNetworks } from '../../src/networks/rivagan/networks.ts';
import { normals, pattern, spots } from './pattern.ts';

export async function withGradients(name, platform, size, work) {
  const networks = new Networks(await openModel(name, platform), await platform.runtime(), size);
  const backward = new GradientNetworks(platform);
  try {
    return await work(new ModelGradients(networks, backward));
  } finally {
    await backward.release();
    await networks.release();
  }
}

/** The gradients that test/oracles/gradients.py takes of a model, or those of them in `stages`. */
export function modelGradients(
  name,
  platform,
  { size, textWidth, wanted },
  stages = Object.keys(wanted),
) {
  return withGradients(name, platform, size, async (gradients) => {
    const latent = normals(1, sizeOf(gradients.networks.latentShape));
    const planes = normals(2, 3 * size.width * size.height);
    const weights = normals(3, latent.length);
    const inputs = {
      latent,
      conditioning: textConditioning(normals(4, 77 * textWidth), { length: 77 }),
      timestep: 481,
    };
    const compute = {
      encoder: async () => (await gradients.encoderError(planes, latent)).gradient,
      decoder: async () => (await gradients.decoderError(latent, planes)).gradient,
      denoiser: () => gradients.denoiserGradient(inputs, weights),
      states: async () =>
        (await gradients.denoiserGradient(inputs, weights, 'encoder_hidden_states')).slice(
          -textWidth,
        ),
    };
    const found = {};
    for (const stage of stages) found[stage] = spots(await compute[stage](), 64);
    return found;
  });
}

export async function resnetGradient(platform) {
  const helpers = new HelperNetworks(platform);
  const [picture, other] = [0, 1].map((variant) => pattern(300, 200, variant));
  const gradientAt = await resnetDistance(picture, toPlanes(other), helpers);
  return spots(await gradientAt(toPlanes(picture)).finally(() => helpers.release()));
}

export async function rivaGanGradient(platform) {
  const networks = await RivaGanNetworks.open(platform);
  const backward = new GradientNetworks(platform);
  const gradient = networks.decoderGradient(pattern(150, 110), normals(5, 32), backward);
  return spots(await gradient.finally(() => backward.release()));
}
