/** Both attacks minimise MSE(E(x + δ), E(target)) + λ · MSE(x + δ, x) by plain gradient descent. */

import type { z } from 'zod';
import { mean } from '../../core/math/numbers.ts';
import { type RgbImage, toPlanes } from '../../core/media/image.ts';
import { fields, number } from '../../core/settings/schema.ts';
import { BACKWARD_PASSES } from '../../diffusion/gradients.ts';
import type { AttackResources } from '../attack.ts';
import { modelOrAutoencoderName } from '../attacker-weights.ts';
import { defineAttack } from '../define.ts';
import { attackerEncoder, ON_AN_ENCODER } from './encoder.ts';
import { Perturbation } from './perturbation.ts';
import { COVER_NOTE, coverOf, epsilon, FORGERY, optimise, steps, whose } from './shared.ts';

const PAPER = { steps: 15_000, learning_rate: 5 / 255, pixel_weight: 10_000 };

const parameters = fields({
  steps: steps(150, 'The paper takes 15,000.'),
  learning_rate: number(0, 1e4, "The rate of descent. The paper's is 5/255.").default(2),
  pixel_weight: number(0, 1e6, 'λ, the weight of the change to the pixels.').default(
    PAPER.pixel_weight,
  ),
  epsilon: epsilon.optional(),
  model: modelOrAutoencoderName,
});

type LatentSettings = z.output<typeof parameters>;

function departures(settings: LatentSettings): string[] {
  const { steps, learning_rate: rate, epsilon } = settings;
  const asPublished = steps === PAPER.steps && Math.abs(rate / PAPER.learning_rate - 1) < 0.01;
  return [
    !asPublished &&
      `It takes ${steps} steps at a rate of ${rate}, where the paper takes 15,000 at 5/255.`,
    epsilon !== undefined &&
      `Each byte stays within ${epsilon} grey levels, a limit that the paper lacks.`,
  ].filter((note) => note !== false);
}

async function approach(
  image: RgbImage,
  target: { planes: Float32Array; like: RgbImage },
  { steps, learning_rate, pixel_weight, epsilon, model }: LatentSettings,
  resources: AttackResources,
): Promise<RgbImage> {
  const encoder = await attackerEncoder(image, resources, model);
  const wanted = await encoder.encode(target.planes, target.like);
  const perturbation = new Perturbation(image, epsilon);
  const { planes, start } = perturbation;
  const ofChange = (2 * pixel_weight) / planes.length;
  const picture = async (): Promise<RgbImage> => perturbation.picture();
  return optimise(resources, { original: image, steps, picture }, async () => {
    const gradient = await encoder.gradient(planes, wanted);
    for (let i = 0; i < gradient.length; i++) gradient[i] += ofChange * (planes[i] - start[i]);
    perturbation.move(gradient, -learning_rate);
  });
}

const LATENT = {
  ...ON_AN_ENCODER,
  citation:
    'Jain et al., Forging and Removing Latent-Noise Diffusion Watermarks Using a Single Image, arXiv:2504.20111',
  parameters,
  passes: ({ steps }: LatentSettings) => steps * BACKWARD_PASSES,
};

export const latentRemoval = defineAttack({
  ...LATENT,
  name: 'LatentRemoval',
  mayOvershoot: true,
  title: 'Removal through the latent',
  summary:
    "Draws the picture's latent towards that of a flat picture of its mean value. The attacker has an autoencoder, but no denoiser, key or detector.",
  notes: (settings) => [
    `The attacker has ${whose('autoencoder', settings.model)}, but no denoiser, key or detector.`,
    ...departures(settings),
  ],
  apply(image, settings, { resources }) {
    const planes = toPlanes(image);
    return approach(image, { planes: planes.fill(mean(planes)), like: image }, settings, resources);
  },
});

export const latentForgery = defineAttack({
  ...LATENT,
  ...FORGERY,
  name: 'LatentForgery',
  title: 'Forgery through the latent',
  summary:
    "Draws an unmarked picture's latent towards that of one marked picture. The attacker has that picture and an autoencoder, but no denoiser, key or detector.",
  notes: (settings) => [
    `The attacker has one marked picture and ${whose('autoencoder', settings.model)}, but no denoiser, key or detector.`,
    COVER_NOTE,
    ...departures(settings),
  ],
  apply: async (image, settings, { resources }) =>
    approach(
      await coverOf(resources),
      { planes: toPlanes(image), like: image },
      settings,
      resources,
    ),
});
