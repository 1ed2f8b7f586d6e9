/** What only an opened model can tell about a run. A report is made without the model, so the run keeps it. */

import { formatList } from '../../core/formats/display.ts';
import type { Settings } from '../../core/settings/method.ts';
import { pocketPrompts } from '../../datasets/pocket-prompts.ts';
import { isAutoencoder } from '../../diffusion/autoencoder.ts';
import { latentShapeOf, readsPrompts } from '../../diffusion/model.ts';
import { describeAdapted } from '../../watermarks/adapt-defaults.ts';
import { needsInversion } from '../../watermarks/methods.ts';
import type { ModelFacts } from '../runs/environment.ts';
import { stepsOf } from './experiment.ts';
import { attackerWeightsOf, type Plan } from './plan.ts';

function adaptedOf({ experiment, watermarks }: Plan): [label: string, adapted: Settings][] {
  return experiment.watermarks.filter(needsInversion).flatMap(({ label }, index) => {
    const { adapted } = watermarks[index];
    return adapted ? [[label, adapted]] : [];
  });
}

function promptNotes({ experiment, model }: Plan): string[] {
  const { name, file, prompts } = experiment.dataset;
  const inDataset =
    !experiment.pictures &&
    (file !== undefined ||
      prompts?.some(Boolean) ||
      (name ?? pocketPrompts.name) !== pocketPrompts.name);
  const inAttacks = stepsOf(experiment).some((step) => step.prompt && step.model === undefined);
  return !readsPrompts(model) && (inDataset || inAttacks)
    ? [`${model.name} reads no prompts, so those that were given had no effect on its pictures.`]
    : [];
}

function ownModelNotes(plan: Plan): string[] {
  if (!plan.hasModel) return [];
  const { model, experiment } = plan;
  const shape = latentShapeOf(model, experiment.generation).join('×');
  const adapted = adaptedOf(plan).map(
    ([label, values]) => `${label} ran with ${describeAdapted(values)}`,
  );
  return [
    ...model.departures,
    ...promptNotes(plan),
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
  const notes = [
    ...ownModelNotes(plan),
    ...others.flatMap((other) =>
      isAutoencoder(other) ? [] : other.departures.map((note) => `${other.name}: ${note}`),
    ),
  ];
  const adapted = adaptedOf(plan);
  return {
    ...(plan.hasModel && !readsPrompts(plan.model) && { unconditional: true }),
    ...(autoencoders.length > 0 && { autoencoders }),
    ...(adapted.length > 0 && { adapted_defaults: Object.fromEntries(adapted) }),
    ...(notes.length > 0 && { model_notes: notes }),
  };
}
