/** What only an opened model can tell about a run. A report is made without the model, so the run keeps it. */

import { formatList } from '../../core/formats/display.ts';
import type { Settings } from '../../core/settings/method.ts';
import { pocketPrompts } from '../../datasets/pocket-prompts.ts';
import { isAutoencoder } from '../../diffusion/autoencoder.ts';
import {
  type AnyModel,
  latentShapeOf,
  noiseFramesOf,
  readsPrompts,
} from '../../diffusion/model.ts';
import { isPluginModel } from '../../diffusion/plugin-model.ts';
import { samplerNotes } from '../../diffusion/samplers.ts';
import type { GenerationSettings } from '../../diffusion/settings.ts';
import { describeAdapted } from '../../watermarks/adapt-defaults.ts';
import { needsInversion } from '../../watermarks/methods.ts';
import type { LatentWatermark, WatermarkSpec } from '../../watermarks/watermark.ts';
import type { ModelFacts } from '../runs/environment.ts';
import { type Experiment, stepsOf } from './experiment.ts';
import { attackerWeightsOf, type Plan } from './plan.ts';

type Adapted = [label: string, adapted: Settings][];

/** `derived` has the key of each of `specs` that needs inversion. */
export function adaptedOf(
  specs: readonly WatermarkSpec[],
  derived: readonly LatentWatermark[],
): Adapted {
  return specs.filter(needsInversion).flatMap(({ label }, index) => {
    const { adapted } = derived[index];
    return adapted ? [[label, adapted]] : [];
  });
}

function givesPrompts(experiment: Experiment): boolean {
  const { name, file, prompts } = experiment.dataset;
  const inDataset =
    !experiment.pictures &&
    (file !== undefined ||
      prompts?.some(Boolean) ||
      (name ?? pocketPrompts.name) !== pocketPrompts.name);
  const inAttacks = stepsOf(experiment).some((step) => step.prompt && step.model === undefined);
  return Boolean(inDataset) || inAttacks;
}

/** How a model, and the watermarks on it, depart from what was published or asked for. */
export function modelNotes(
  model: AnyModel,
  generation: GenerationSettings,
  changed: Adapted,
  hasPrompts: boolean,
): string[] {
  const frames = noiseFramesOf(model, generation);
  const shape = latentShapeOf(model, generation)
    .toSpliced(1, 0, ...(frames ? [frames] : []))
    .join('×');
  const adapted = changed.map(([label, values]) => `${label} ran with ${describeAdapted(values)}`);
  return [
    ...model.departures,
    ...(isPluginModel(model)
      ? []
      : samplerNotes(model.schedule, generation.sampler, generation.num_inference_steps)),
    ...(hasPrompts && !readsPrompts(model)
      ? [`${model.name} reads no prompts, so those that were given had no effect on its pictures.`]
      : []),
    ...(adapted.length > 0
      ? [
          `Some published defaults do not fit this model's noise of ${shape}, so ${formatList(adapted)}.`,
        ]
      : []),
  ];
}

export function modelFactsOf(plan: Plan): ModelFacts {
  const others = attackerWeightsOf(plan);
  const autoencoders = others.filter(isAutoencoder).map(({ name }) => name);
  const { experiment } = plan;
  const adapted = adaptedOf(experiment.watermarks, plan.watermarks);
  const notes = [
    ...(plan.model
      ? modelNotes(plan.model, experiment.generation, adapted, givesPrompts(experiment))
      : []),
    ...others.flatMap((other) =>
      isAutoencoder(other) ? [] : other.departures.map((note) => `${other.name}: ${note}`),
    ),
  ];
  return {
    ...(plan.model && !readsPrompts(plan.model) && { unconditional: true }),
    ...(autoencoders.length > 0 && { autoencoders }),
    ...(adapted.length > 0 && { adapted_defaults: Object.fromEntries(adapted) }),
    ...(notes.length > 0 && { model_notes: notes }),
  };
}
