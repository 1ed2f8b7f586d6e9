/** How much work an experiment takes from an empty store, for progress and forecasts. */

import { type Chain, passesOf } from '../../attacks/chain.ts';
import { chainAt, searchesOf } from '../../attacks/search.ts';
import { sum } from '../../core/math/numbers.ts';
import { inversionPasses } from '../../diffusion/invert.ts';
import type { Model } from '../../diffusion/model.ts';
import { isPluginModel } from '../../diffusion/plugin-model.ts';
import { samplingPasses } from '../../diffusion/sample.ts';
import { metrics } from '../../metrics/registry.ts';
import { needsInversion } from '../../watermarks/methods.ts';
import { CLEAN } from '../runs/records.ts';
import { type CompleteExperiment, conditionsOf, type Experiment } from './experiment.ts';
import { negativesFor } from './negatives.ts';
import type { Plan } from './plan.ts';
import { usesOnlyOwnGenerators } from './planner.ts';
import { USUAL_PROBES } from './search-order.ts';

/** A guess for an attack whose model is not the experiment's. */
const USUAL_INVERSION_STEPS = 50;

export interface Workload {
  generations: number;
  inversions: number;
  /** Pictures that a pixel watermark marks or reads. */
  pixelSteps: number;
}

/** The negatives that a condition makes and judges itself, and does not take from the clean one. */
function ownNegatives(label: string, chain: Chain, { detection }: Experiment): number {
  const own = label === CLEAN || negativesFor(chain, detection) === 'attacked';
  return own ? 1 + detection.calibration_negatives : 0;
}

export function workPerSample(experiment: Experiment): Workload {
  const { watermarks, detection, quality, pictures } = experiment;
  const latent = watermarks.filter(needsInversion).length;
  const pixel = watermarks.length - latent;
  const negatives = 1 + detection.calibration_negatives;
  const repeated = experiment.metrics.some((name) => metrics.get(name).kind === 'repeat');
  const repeats = repeated && !pictures ? quality.repeats : 1;
  const work = {
    generations:
      pictures || usesOnlyOwnGenerators(experiment)
        ? 0
        : (1 + latent) * repeats + detection.calibration_negatives,
    inversions: 0,
    pixelSteps:
      repeats *
      watermarks.filter(
        (spec) => !needsInversion(spec) && !Object.hasOwn(pictures?.marked ?? {}, spec.label),
      ).length,
  };
  for (const [label, chain] of detection.enabled ? conditionsOf(experiment) : []) {
    if (latent > 0) work.inversions += latent + ownNegatives(label, chain, experiment);
    work.pixelSteps += pixel * (1 + negatives);
  }
  const probes = USUAL_PROBES * searchesOf(experiment).length;
  work.inversions += latent * probes;
  work.pixelSteps += pixel * probes;
  return work;
}

/** The work of attacks that run networks. Without a model, only those that state their work count. */
function attackPasses(experiment: CompleteExperiment, hasModel: boolean): number {
  const { detection, watermarks } = experiment;
  const inversion = hasModel
    ? { steps: detection.num_inference_steps, passes: inversionPasses(detection) }
    : { steps: USUAL_INVERSION_STEPS, passes: 0 };
  const conditions = detection.enabled ? conditionsOf(experiment) : [];
  const probe = searchesOf(experiment).map((search) =>
    passesOf(chainAt(search, (search.from + search.to) / 2), inversion),
  );
  return (
    Math.ceil(USUAL_PROBES * watermarks.length * sum(probe)) +
    sum(
      conditions.map(
        ([label, chain]) =>
          passesOf(chain, inversion) * (watermarks.length + ownNegatives(label, chain, experiment)),
      ),
    )
  );
}

/** Passes of the denoiser, and the work of attacks in the same unit. */
export function passesPerSample(
  experiment: CompleteExperiment,
  model: Pick<Model, 'guidanceWidth'> | undefined,
): number {
  if (!model) return attackPasses(experiment, false);
  const { generations, inversions } = workPerSample(experiment);
  return (
    generations * samplingPasses(model, experiment.generation) +
    inversions * inversionPasses(experiment.detection) +
    attackPasses(experiment, true)
  );
}

/** The total of one sample's progress ticks. */
export function stepsPerSample(plan: Plan): number {
  const { experiment, model } = plan;
  const { generations, inversions, pixelSteps } = workPerSample(experiment);
  const passes =
    model && isPluginModel(model)
      ? generations + inversions + passesPerSample(experiment, undefined)
      : passesPerSample(experiment, model);
  return Math.max(1, passes + pixelSteps);
}
