/**
 * With I for inversion and z for the latent of the picture to change, both attacks minimise
 * MSE(I(z + δ), target) over δ, and decode z + δ. The target is the noise that a marked picture
 * inverts to, or for removal its negative.
 */

import type { z } from 'zod';
import { Adam } from '../../core/math/adam.ts';
import { scale, weightedSum } from '../../core/math/tensor.ts';
import { type RgbImage, toPlanes } from '../../core/media/image.ts';
import { fields, integer, number } from '../../core/settings/schema.ts';
import { BACKWARD_PASSES } from '../../diffusion/gradients.ts';
import { invert } from '../../diffusion/invert.ts';
import type { Model } from '../../diffusion/model.ts';
import { checkGradient } from '../../networks/gradients/gradient-network.ts';
import type { AttackResources } from '../attack.ts';
import { modelName } from '../attacker-weights.ts';
import { defineAttack } from '../define.ts';
import { Perturbation } from './perturbation.ts';
import {
  attackerModel,
  COVER_NOTE,
  coverOf,
  epsilon,
  FORGERY,
  ON_A_MODEL,
  optimise,
  steps,
  whose,
} from './shared.ts';

const PAPER = { steps: 150, learning_rate: 0.01, inversion_steps: 50 };

const parameters = fields({
  steps: steps(20, 'The paper takes up to 150.'),
  learning_rate: number(0, 10, "Adam's rate.").default(PAPER.learning_rate),
  inversion_steps: integer(
    1,
    999,
    "Steps of the attacker's inversion. The paper takes 50. Default: as many as detection takes on the attacker's model.",
  ).optional(),
  epsilon: epsilon.optional(),
  model: modelName,
});

type ImprintSettings = z.output<typeof parameters>;

function departures(settings: ImprintSettings): string[] {
  const { steps, learning_rate, inversion_steps, epsilon } = settings;
  const asPublished = Object.entries(PAPER).every(
    ([name, value]) => settings[name as keyof typeof PAPER] === value,
  );
  const inversion = inversion_steps ?? "its model's usual number of";
  return [
    !asPublished &&
      `It takes ${steps} steps at a rate of ${learning_rate} through ${inversion} inversion steps, where the paper takes up to 150 at 0.01 through 50.`,
    epsilon !== undefined &&
      `Each byte of the result is brought within ${epsilon} grey levels, a limit that the paper lacks.`,
  ].filter((note) => note !== false);
}

async function imprint(
  image: RgbImage,
  reference: { image: RgbImage; sign: 1 | -1 },
  { steps, learning_rate, inversion_steps, epsilon, model }: ImprintSettings,
  resources: AttackResources,
): Promise<RgbImage> {
  const { networks, gradients, fitOf, inversionSteps } = await attackerModel(resources, model);
  const { tick } = resources;
  const count = inversion_steps ?? inversionSteps;
  const marked = await networks.encode(fitOf(reference.image).apply(toPlanes(reference.image)));
  const inversion = { num_inference_steps: count, refinement_steps: 0, decoder_steps: 0 };
  const [noise] = await invert(networks, [marked], inversion, tick);
  const target = scale(noise, reference.sign);

  const fit = fitOf(image);
  const fitted = fit.apply(toPlanes(image));
  let latent = await networks.encode(fitted);
  const adam = new Adam(latent.length, learning_rate);
  // At the model's own size this is the decoded picture. At another, the picture keeps its own detail.
  const picture = async (): Promise<RgbImage> => {
    const change = weightedSum([
      [1, await networks.decode(latent)],
      [-1, fitted],
    ]);
    const perturbation = new Perturbation(image, epsilon);
    perturbation.move(fit.restore(change), 1);
    return perturbation.picture();
  };
  return optimise(resources, { original: image, steps, picture }, async () => {
    const { gradient } = await gradients.inversionError(latent, target, count, tick);
    latent = adam.step(latent, gradient);
  });
}

const IMPRINT = {
  ...ON_A_MODEL,
  citation: 'Müller, Lukovnikov, Thietke, Fischer and Quiring, arXiv:2412.03283',
  parameters,
  checkModel: ({ denoiser }: Model) => checkGradient(denoiser.network, ['sample']),
  passes: ({ steps, inversion_steps }: ImprintSettings, usual: number) =>
    (inversion_steps ?? usual) * (1 + steps * (1 + BACKWARD_PASSES)),
};

export const imprintRemoval = defineAttack({
  ...IMPRINT,
  name: 'ImprintRemoval',
  mayOvershoot: true,
  title: 'Removal by imprinting',
  summary:
    "Changes the picture's latent until it inverts towards the negative of its own noise. The attacker has a diffusion model, but no key or detector.",
  notes: (settings) => [
    `The attacker has ${whose('autoencoder and denoiser', settings.model)}, but no key or detector.`,
    ...departures(settings),
  ],
  apply: (image, settings, { resources }) =>
    imprint(image, { image, sign: -1 }, settings, resources),
});

export const imprintForgery = defineAttack({
  ...IMPRINT,
  ...FORGERY,
  name: 'ImprintForgery',
  title: 'Forgery by imprinting',
  summary:
    "Changes an unmarked picture's latent until it inverts towards the noise of one marked picture. The attacker has that picture and a diffusion model, but no key or detector.",
  notes: (settings) => [
    `The attacker has one marked picture and ${whose('autoencoder and denoiser', settings.model)}, but no key or detector.`,
    COVER_NOTE,
    ...departures(settings),
  ],
  apply: async (image, settings, { resources }) =>
    imprint(await coverOf(resources), { image, sign: 1 }, settings, resources),
});
