/** What the gradient attacks have in common. */

import type { z } from 'zod';
import { InputError } from '../../core/errors.ts';
import type { RgbImage } from '../../core/media/image.ts';
import type { ImageSize } from '../../core/pixels/fit.ts';
import { LinearFit } from '../../core/pixels/linear-fit.ts';
import { integer, number } from '../../core/settings/schema.ts';
import { ModelGradients } from '../../diffusion/gradients.ts';
import type { Networks } from '../../diffusion/networks.ts';
import type { AttackResources, OptimisationStep } from '../attack.ts';
import { modelTool } from '../attacker-weights.ts';

export const epsilon = number(0, 255, 'The most that any byte may change, in grey levels.');

export function steps(usual: number, paper = ''): z.ZodDefault<z.ZodNumber> {
  return integer(0, 100_000, `Steps of optimisation. ${paper}`.trim()).default(usual);
}

const WAVES_PGD = { steps: 200, step_size: 0.05 };

export const WAVES_STEPS = {
  steps: steps(WAVES_PGD.steps),
  step_size: number(0, 2, 'The size of a step, as a share of epsilon.').default(
    WAVES_PGD.step_size,
  ),
};

export function wavesStepNotes({ steps, step_size }: typeof WAVES_PGD): string[] {
  if (steps === WAVES_PGD.steps && step_size === WAVES_PGD.step_size) return [];
  return [`It takes ${steps} steps of ${step_size} ε, where WAVES takes 200 of 0.05 ε.`];
}

/** The traits of an attack that runs a diffusion model backwards. */
export const ON_A_MODEL = {
  storesOutput: true,
  modelFit: 'detection',
  toolOf: modelTool,
} as const;

export const FORGERY = { media: 'image', forges: true, usesCover: true } as const;

export const COVER_NOTE =
  'The cover, which is the picture that it changes, is an unrelated unmarked one. Quality is measured against that cover.';

/** Whose networks the attacker has, as in "the victim's own autoencoder". */
export function whose(networks: string, model?: string): string {
  return model === undefined ? `the victim's own ${networks}` : `the ${networks} of ${model}`;
}

export interface AttackerModel {
  networks: Networks;
  gradients: ModelGradients;
  /** The steps that the model's own detector takes. */
  inversionSteps: number;
  /** Brings a picture to the model's size, as the detector does. */
  fitOf(image: ImageSize): LinearFit;
}

export async function attackerModel(
  resources: AttackResources,
  name?: string,
): Promise<AttackerModel> {
  const { networks, inversion } = await resources.model(name);
  return {
    networks,
    gradients: new ModelGradients(networks, resources.helpers.gradients),
    inversionSteps: inversion.num_inference_steps,
    fitOf: (image) => new LinearFit(image, networks.size, inversion.fit ?? 'crop'),
  };
}

export async function coverOf(resources: AttackResources): Promise<RgbImage> {
  const cover = await resources.cover?.();
  if (cover) return cover;
  throw new InputError('it needs an unmarked picture to forge. Use it in a run.');
}

/** Takes exactly `steps` steps, lets a watcher see each, and returns the last picture. */
export async function optimise(
  { onStep }: AttackResources,
  state: Omit<OptimisationStep, 'step'>,
  takeStep: () => Promise<void>,
): Promise<RgbImage> {
  for (let step = 1; step <= state.steps; step++) {
    await takeStep();
    await onStep?.({ ...state, step });
  }
  return state.picture();
}
