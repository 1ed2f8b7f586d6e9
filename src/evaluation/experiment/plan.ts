import type { Chain } from '../../attacks/chain.ts';
import type { Dataset } from '../../datasets/dataset.ts';
import type { PictureSet } from '../../datasets/picture-set.ts';
import type { StandaloneAutoencoder } from '../../diffusion/autoencoder.ts';
import type { AnyModel, Model } from '../../diffusion/model.ts';
import type { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import type { Part } from '../../networks/part.ts';
import { needsInversion } from '../../watermarks/methods.ts';
import type { LatentWatermark, WatermarkSpec } from '../../watermarks/watermark.ts';
import type { CompleteExperiment } from './experiment.ts';

/** One attack chain of an experiment, checked for this platform. */
export interface Condition {
  label: string;
  chain: Chain;
  /** The encoders and networks that it uses. */
  tool?: string;
  /** The models and autoencoders that its steps name. */
  weights?: (Model | StandaloneAutoencoder)[];
  /** Their networks, and any helper's that the user gave. */
  networks?: Part[];
}

/** An experiment that is ready to run: its model, prompts and keys are loaded, and all its settings are checked. */
export interface Plan {
  experiment: CompleteExperiment;
  /** Absent if nothing needs a diffusion model. */
  model?: AnyModel;
  /** Whether there is a `model`. */
  hasModel: boolean;
  /** One prompt for each sample. Those of a folder's pictures are their captions, or empty. */
  dataset: Dataset;
  /** The files, if the experiment takes its pictures from folders. */
  pictures?: PictureSet;
  /** The latent watermarks, in the experiment's order. */
  watermarks: LatentWatermark[];
  /** The condition with no attack comes first. */
  conditions: Condition[];
  /** Each search for breaking points, as the condition at its harsh end. */
  searches: Condition[];
  /** What is done to each side before its quality is measured. */
  edits: { marked: Condition; unmarked: Condition };
  helpers: HelperNetworks;
  /** @deprecated Use `helpers`. */
  tools: HelperNetworks;
  /** A hash of all that decides the results. Every shard of one run has the same one. */
  identity: string;
}

/** The key that the plan derived for one of its watermarks. Only those that need inversion have one. */
export function derivedKeyOf(
  { experiment, watermarks }: Plan,
  spec: WatermarkSpec,
): LatentWatermark | undefined {
  return watermarks[experiment.watermarks.filter(needsInversion).indexOf(spec)];
}

/** The models and autoencoders that a plan's attacks name. */
export function attackerWeightsOf({
  conditions,
  searches,
  edits,
}: Plan): (Model | StandaloneAutoencoder)[] {
  const all = [...conditions, ...searches, edits.marked, edits.unmarked];
  return [...new Set(all.flatMap(({ weights = [] }) => weights))];
}
