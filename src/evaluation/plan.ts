import { at } from '../core/errors.ts';
import { hashOf } from '../core/hash.ts';
import type { Platform, StageStore } from '../core/platform.ts';
import type { Dataset } from '../datasets/dataset.ts';
import { loadDataset } from '../datasets/spec.ts';
import { inversionPasses } from '../diffusion/invert.ts';
import { latentShapeOf, type Model } from '../diffusion/model.ts';
import { openModel } from '../diffusion/open-model.ts';
import { samplingPasses } from '../diffusion/sample.ts';
import { ddimTimesteps, SAMPLERS } from '../diffusion/samplers.ts';
import { withDefaults } from '../diffusion/settings.ts';
import { createWatermark } from '../watermarks/spec.ts';
import type { Watermark } from '../watermarks/watermark.ts';
import type { CompleteExperiment, Experiment } from './experiment.ts';

/** An experiment with its model, prompts and keys at hand. Whatever could be refused has been. */
export interface Plan {
  experiment: CompleteExperiment;
  model: Model;
  dataset: Dataset;
  watermarks: Watermark[];
  /** The same for every shard of one run, wherever its files lie. */
  identity: string;
}

export function complete(
  experiment: Experiment,
  model: Pick<Model, 'defaults'>,
): CompleteExperiment {
  const generation = withDefaults(model.defaults, experiment.generation);
  // DDIM cannot retrace the few steps of a distilled model, so it takes a path of its own.
  const distilled = generation.sampler === 'lcm' || model.defaults.num_inference_steps < 10;
  const steps = distilled ? 20 : generation.num_inference_steps;
  const { num_inference_steps = steps } = experiment.detection;
  return { ...experiment, generation, detection: { ...experiment.detection, num_inference_steps } };
}

/** Pictures generated and inverted for each prompt, if the store holds none of them. */
export function workPerSample({ watermarks, attacks, detection }: Experiment): {
  generations: number;
  inversions: number;
} {
  const conditions = 1 + Object.keys(attacks).length;
  return {
    generations: 1 + watermarks.length,
    inversions: watermarks.length * conditions + (detection.attack_negatives ? conditions : 1),
  };
}

export function passesPerSample(
  experiment: CompleteExperiment,
  model: Pick<Model, 'guidanceWidth'>,
): number {
  const { generations, inversions } = workPerSample(experiment);
  return (
    generations * samplingPasses(model, experiment.generation) +
    inversions * inversionPasses(experiment.detection)
  );
}

export interface PlanOptions {
  /** The experiment's model, if the caller has it open. */
  model?: Model;
  /** Keeps keys that are slow to derive. */
  cache?: StageStore;
}

export async function planExperiment(
  given: Experiment,
  platform: Platform,
  options: PlanOptions = {},
): Promise<Plan> {
  const dataset = await loadDataset(given.dataset, platform);
  const model = options.model ?? (await openModel(given.model, platform));
  const experiment = complete(given, model);
  const { generation, detection } = experiment;
  const shape = at('generation', () => {
    SAMPLERS[generation.sampler](model.schedule, generation.num_inference_steps);
    return latentShapeOf(model, generation);
  });
  at('detection', () => ddimTimesteps(model.schedule, detection.num_inference_steps));
  const setting = { platform, model, generation, inversion: detection };
  const watermarks: Watermark[] = [];
  for (const spec of experiment.watermarks)
    watermarks.push(await createWatermark(spec, { shape, setting, cache: options.cache }));
  const identity = hashOf({ ...experiment, model: model.identity, dataset: dataset.prompts });
  return { experiment, model, dataset, watermarks, identity };
}
