import { attackerWeights } from '../../attacks/attacker-weights.ts';
import { type Chain, checkMediaKind, toolsOf } from '../../attacks/chain.ts';
import { checkModels, helperOf, usesOwnModel, weightsNamedBy } from '../../attacks/model-use.ts';
import { attacks } from '../../attacks/registry.ts';
import { chainAt, searchesOf } from '../../attacks/search.ts';
import { InputError, withErrorContext } from '../../core/errors.ts';
import type { Platform, StageStore } from '../../core/host/platform.ts';
import type { MediaKind } from '../../core/media/media.ts';
import { mapSeries } from '../../core/queue.ts';
import { checkOptionNames } from '../../core/settings/options.ts';
import type { Dataset } from '../../datasets/dataset.ts';
import { loadPictureSet } from '../../datasets/picture-set.ts';
import { pocketPrompts } from '../../datasets/pocket-prompts.ts';
import { type DatasetSpec, loadCaptions, loadDataset } from '../../datasets/spec.ts';
import {
  type AnyModel,
  latentShapeOf,
  mediaKindOf,
  type Model,
  networksOf,
  noiseFramesOf,
  readsPrompts,
} from '../../diffusion/model.ts';
import { openAnyModel } from '../../diffusion/open-model.ts';
import {
  checkPluginSettings,
  isPluginModel,
  type PluginModel,
} from '../../diffusion/plugin-model.ts';
import { ddimTimesteps, SAMPLERS } from '../../diffusion/samplers.ts';
import { type GenerationSettings, withDefaults } from '../../diffusion/settings.ts';
import { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import { hasOwnGenerator, needsInversion } from '../../watermarks/methods.ts';
import { createLatentWatermark } from '../../watermarks/spec.ts';
import type { LatentWatermark } from '../../watermarks/watermark.ts';
import { checkVideoModelWatermarks, withMediaOf } from './clips.ts';
import { detectionSchema } from './detection-settings.ts';
import {
  type CompleteExperiment,
  conditionsOf,
  type Experiment,
  scoredSpec,
  stepsOf,
} from './experiment.ts';
import type { Condition, Plan } from './plan.ts';
import { runIdentity } from './run-identity.ts';

/** How a model draws and inverts, with every default filled in. */
export type ModelSettings = Pick<CompleteExperiment, 'generation' | 'detection'>;

/** Whether every watermark brings a generator, so that the experiment's model draws nothing. */
export function usesOnlyOwnGenerators({ watermarks }: Pick<Experiment, 'watermarks'>): boolean {
  return watermarks.length > 0 && watermarks.every(hasOwnGenerator);
}

/** Whether anything needs the experiment's diffusion model. It is not opened otherwise. */
export function needsModel(experiment: Experiment, generates = !experiment.pictures): boolean {
  return (
    (generates && !usesOnlyOwnGenerators(experiment)) ||
    experiment.watermarks.some(needsInversion) ||
    stepsOf(experiment).some(usesOwnModel)
  );
}

/** The steps of inversion, where the experiment gives none. */
function usualInversionSteps(
  model: Pick<Model, 'defaults'> | PluginModel,
  { sampler, num_inference_steps }: Partial<GenerationSettings>,
): number | undefined {
  if (isPluginModel(model)) {
    const takesSteps = model.settings.includes('detection.num_inference_steps');
    if (!takesSteps || model.inversionSteps) return model.inversionSteps;
  }
  // DDIM cannot retrace the few steps of a distilled model, so it takes a path of its own.
  const distilled = sampler === 'lcm' || (model.defaults.num_inference_steps ?? Infinity) < 10;
  return distilled ? 20 : num_inference_steps;
}

/**
 * With no model, the settings of generation and inversion stay as they were given: nothing reads them.
 * A plugin's model has only those that it takes.
 */
export function complete<S extends Pick<Experiment, 'generation' | 'detection'>>(
  experiment: S,
  model: Pick<Model, 'defaults'> | PluginModel | undefined,
): S & ModelSettings {
  if (!model) return experiment as S & ModelSettings;
  const generation = withDefaults<Partial<GenerationSettings>>(
    model.defaults,
    experiment.generation,
  );
  const { num_inference_steps = usualInversionSteps(model, generation) } = experiment.detection;
  const detection = {
    ...experiment.detection,
    ...(num_inference_steps && { num_inference_steps }),
  };
  return { ...experiment, generation, detection } as S & ModelSettings;
}

/** How a model draws and inverts if nothing is asked of it. */
export function defaultSettingsOf(model: AnyModel): ModelSettings {
  return complete({ generation: {}, detection: detectionSchema.parse({}) }, model);
}

function checkSources({ detection, quality }: Experiment, dataset: Dataset): void {
  const asked = {
    'detection.negatives': detection.negatives,
    'quality.unmarked_source': quality.unmarked_source,
    'quality.reference_source': quality.reference_source,
  };
  const [field] = Object.entries(asked).find(([, source]) => source === 'natural') ?? [];
  if (field && !dataset.reference)
    throw new InputError(
      `${field} is "natural", but the dataset has no photos. Add dataset.images, or choose MSCOCODataset.`,
    );
  if (detection.negatives === 'natural' && detection.calibration_negatives > 0) {
    throw new InputError(
      'detection.calibration_negatives are generated, so they cannot fit a threshold for photos. Set it to 0.',
    );
  }
}

function planCondition(
  label: string,
  chain: Chain,
  kind: MediaKind,
  helpers: HelperNetworks,
): Promise<Condition> {
  return withErrorContext(label, async () => {
    for (const { name } of chain) checkMediaKind(attacks.get(name), kind);
    const tool = (await toolsOf(chain, helpers)).join(', ') || undefined;
    const weights = await mapSeries(weightsNamedBy(chain), (name) =>
      attackerWeights(name, helpers),
    );
    const needed = chain.flatMap((step) => helperOf(step) ?? []);
    const supplied = await mapSeries(needed, (helper) => helpers.suppliedParts(helper));
    const networks = [...weights.map(networksOf).flatMap(Object.values), ...supplied.flat()];
    return { label, chain, tool, weights, networks };
  });
}

export interface PlanOptions {
  /** The experiment's model, if the caller has it open. */
  model?: AnyModel;
  /** Keeps keys that are slow to derive. */
  cache?: StageStore;
  /** The caller brings the pictures, so none has to be generated. */
  givenPictures?: boolean;
  /** Helper networks to use again, which were opened with the experiment's `networks`. */
  helpers?: HelperNetworks;
}

function checkSettings(model: Model, { generation, detection }: ModelSettings): void {
  withErrorContext('generation', () => {
    if (!readsPrompts(model) && (generation.guidance_scale > 1 || generation.negative_prompt))
      throw new InputError(
        `${model.name} reads no prompts, so nothing can guide it. Leave out guidance_scale and negative_prompt.`,
      );
    SAMPLERS[generation.sampler](model.schedule, generation.num_inference_steps);
    latentShapeOf(model, generation);
  });
  withErrorContext('detection', () => ddimTimesteps(model.schedule, detection.num_inference_steps));
}

/** Checks the settings against the model, and derives the keys of the latent watermarks. */
export async function deriveKeys(
  experiment: ModelSettings & Pick<Experiment, 'watermarks' | 'networks'>,
  model: AnyModel,
  platform: Platform,
  cache?: StageStore,
): Promise<LatentWatermark[]> {
  const { generation, detection } = experiment;
  if (isPluginModel(model)) checkPluginSettings(model, generation, detection);
  else checkSettings(model, experiment);
  const shape = latentShapeOf(model, generation);
  if (generation.num_frames) checkVideoModelWatermarks(experiment);
  const modelContext = {
    platform,
    model,
    generation,
    inversion: detection,
    helperPaths: experiment.networks,
  };
  return mapSeries(experiment.watermarks.filter(needsInversion), (spec) =>
    createLatentWatermark(scoredSpec(spec, detection), {
      shape,
      frames: noiseFramesOf(model, generation),
      modelContext,
      cache,
    }),
  );
}

export async function loadSamples(
  { dataset, pictures: folders }: Experiment,
  platform: Platform,
): Promise<Pick<Plan, 'dataset' | 'pictures'>> {
  if (!folders) return { dataset: await loadDataset(dataset, platform) };
  const pictures = await loadPictureSet(folders, dataset.max_samples, platform);
  const { prompts, ...about } = await loadCaptions(dataset, pictures.names, platform);
  const captions = new Map(pictures.names.map((name, index) => [name, prompts[index]]));
  const paired = pictures.pairs.map(({ unmarked }) => captions.get(unmarked.name) ?? '');
  return { dataset: { ...about, prompts: paired }, pictures };
}

/** The samples of a model that reads no prompts. The default dataset, which holds nothing else, sets no limit. */
export function withoutPrompts(dataset: Dataset, { name, max_samples }: DatasetSpec): Dataset {
  const count =
    name === pocketPrompts.name && !dataset.reference ? max_samples : dataset.prompts.length;
  return { ...dataset, prompts: new Array<string>(count).fill('') };
}

export async function planExperiment(
  given: Experiment,
  platform: Platform,
  options: PlanOptions = {},
): Promise<Plan> {
  checkOptionNames('planExperiment', options, ['model', 'cache', 'givenPictures', 'helpers']);
  const { dataset: rows, pictures } = options.givenPictures
    ? { dataset: { prompts: [''] } }
    : await loadSamples(given, platform);
  const generates = !options.givenPictures && !pictures;
  const model = needsModel(given, generates)
    ? (options.model ??
      (await openAnyModel(given.model, platform, { vae: given.vae, cache: options.cache })))
    : undefined;
  const dataset =
    generates && model && !readsPrompts(model) ? withoutPrompts(rows, given.dataset) : rows;
  const experiment = complete(withMediaOf(given, pictures), model);
  const watermarks = model ? await deriveKeys(experiment, model, platform, options.cache) : [];
  if (!pictures) checkSources(experiment, dataset);
  const drawn = model ? mediaKindOf(model) : 'image';
  if (drawn === 'video' && pictures)
    throw new InputError(
      'the model makes video, but with folders it only serves attacks on single frames. Choose an image model.',
    );
  const kind = pictures?.media ?? drawn;
  if (drawn === 'video' && experiment.detection.negatives === 'natural')
    throw new InputError('detection.negatives cannot be photos for a video model. Leave it out.');
  const helpers = options.helpers ?? new HelperNetworks(platform, experiment.networks);
  await checkModels(stepsOf(experiment), model, helpers);
  const [marked, unmarked, ...conditions] = await mapSeries(
    [
      ['quality.marked_attacks', experiment.quality.marked_attacks] as const,
      ['quality.unmarked_attacks', experiment.quality.unmarked_attacks] as const,
      ...conditionsOf(experiment),
    ],
    ([label, chain]) => planCondition(label, chain, kind, helpers),
  );
  const searches = await mapSeries(searchesOf(experiment), (search) =>
    planCondition(search.label, chainAt(search, search.to), kind, helpers),
  );
  const edits = { marked, unmarked };
  const parts = { experiment, dataset, pictures, watermarks, conditions, searches, edits, helpers };
  const identity = await runIdentity(parts, model);
  return { ...parts, model, hasModel: model !== undefined, tools: helpers, identity };
}
