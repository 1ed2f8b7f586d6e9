/** What an experiment opens besides its own model, so that it can be downloaded first. */

import { helperOf, weightsNamedBy } from '../../attacks/model-use.ts';
import { DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
import { metrics } from '../../metrics/registry.ts';
import {
  CAPTIONER,
  type Helper,
  HELPERS,
  SENTENCE_ENCODER,
} from '../../networks/helpers/catalogue.ts';
import { helperOfWatermark } from '../../watermarks/methods.ts';
import { type Experiment, stepsOf } from './experiment.ts';

/** The names of the models and autoencoders that an experiment opens besides its own model. */
export function otherWeightsOf(experiment: Experiment): string[] {
  const { vae } = experiment;
  return [
    ...new Set([...(vae === undefined ? [] : [vae]), ...weightsNamedBy(stepsOf(experiment))]),
  ];
}

/** The helper networks that an experiment runs, other than those that ship with Tidemark. */
export function helpersOf(experiment: Experiment): Helper[] {
  const { metrics: names, quality, watermarks: specs, model } = experiment;
  const captions = specs.some(
    ({ semantic_source, caption }) =>
      !caption &&
      (semantic_source === 'captioner' || (semantic_source === 'auto' && model !== DEFAULT_MODEL)),
  );
  const needed = [
    ...[...names, ...quality.attack_metrics].map((name) => metrics.get(name).needs),
    ...stepsOf(experiment).map(helperOf),
    ...specs.map(helperOfWatermark),
    ...(captions ? [CAPTIONER, SENTENCE_ENCODER] : []),
  ];
  return HELPERS.filter((helper) => needed.includes(helper));
}
