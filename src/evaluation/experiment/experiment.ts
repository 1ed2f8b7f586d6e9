import { z } from 'zod';
import { type Chain, measuresCost, parseChain } from '../../attacks/chain.ts';
import { ATTACK_PRESETS, type PresetName } from '../../attacks/presets.ts';
import { attacks } from '../../attacks/registry.ts';
import { chainAt, searchesOf } from '../../attacks/search.ts';
import { type SweepPlace, sweepPlaceSchema, sweepPoints } from '../../attacks/sweep.ts';
import { InputError, quote, withErrorContext } from '../../core/errors.ts';
import { LIMITS } from '../../core/limits.ts';
import {
  anyObject,
  choice,
  fields,
  flag,
  integer,
  list,
  pathTo,
  text,
  validate,
} from '../../core/settings/schema.ts';
import type { PluginRecord } from '../../core/settings/plugin.ts';
import { picturesSchema, type PicturesSpec } from '../../datasets/picture-set.ts';
import { type DatasetSpec, parseDataset } from '../../datasets/spec.ts';
import { DEFAULT_MODEL, VIDEO_MODEL } from '../../diffusion/catalogue.ts';
import { pluginModels } from '../../diffusion/plugin-model.ts';
import {
  generationSchema,
  type GenerationSettings,
  type InversionSettings,
  pluginGenerationSchema,
} from '../../diffusion/settings.ts';
import { metrics } from '../../metrics/registry.ts';
import { HELPERS } from '../../networks/helpers/catalogue.ts';
import { checkPluginsLoaded, neededPluginsSchema, pluginsOf } from '../../plugins/registry.ts';
import { abilitiesOf, watermarkMethod } from '../../watermarks/methods.ts';
import { withPublishedScore } from '../../watermarks/scores.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';
import { PAPER_NAMES, type PaperName } from '../papers/papers.ts';
import { CLEAN } from '../runs/records.ts';
import { checkPictures } from './check-pictures.ts';
import { detectionSchema, source } from './detection-settings.ts';
import { parseAttacks } from './parse-attacks.ts';
import { type AblationPlace, ablationPlaceSchema, parseWatermarks } from './parse-watermarks.ts';
import { parseSeeds, seedListSchema, type Seeds, seedsSchema } from './repeats.ts';

export const EXPERIMENT_VERSION = 1;

export const qualitySchema = fields({
  unmarked_source: source("What stands for unmarked: a picture, or the dataset's photo.").default(
    'generated',
  ),
  reference_source: choice(
    ['auto', 'natural', 'generated'],
    "The dataset's photos, or the unmarked pictures. auto: photos if there are any.",
  ).default('auto'),
  repeats: integer(2, LIMITS.repeats, 'Pictures of each prompt, for diversity.').default(4),
  marked_attacks: z.unknown().optional(),
  unmarked_attacks: z.unknown().optional(),
  attack_metrics: list(z.unknown(), 0, 16).optional(),
});

export type QualitySettings = Pick<
  z.output<typeof qualitySchema>,
  'unmarked_source' | 'reference_source' | 'repeats'
> & {
  /** Applied before quality is measured. */
  marked_attacks: Chain;
  unmarked_attacks: Chain;
  /** These compare each attacked picture with the marked one, to show what the attack cost. */
  attack_metrics: string[];
};

export const experimentSchema = fields({
  version: z.literal(EXPERIMENT_VERSION, {
    error: ({ input }) =>
      typeof input === 'number' && input > EXPERIMENT_VERSION
        ? `is ${input}, from a newer Tidemark. Update Tidemark to open it.`
        : `${input === undefined ? 'is missing' : `cannot be ${quote(input)}`}. Write "version": 1.`,
  }),
  model: text(4096, "A catalogue id, a folder, a Hub id, a URL or the name of a plugin's model.")
    .min(1, 'is empty. Write "pocket".')
    .optional(),
  vae: text(4096, "An autoencoder that replaces the model's own: a folder, a Hub id or a URL.")
    .min(1, 'is empty. Leave it out.')
    .optional(),
  paper: choice(PAPER_NAMES, 'The paper whose figures the report shows.').optional(),
  plugins: neededPluginsSchema.default([]),
  dataset: z.unknown().optional(),
  pictures: picturesSchema.optional(),
  seed: seedsSchema.default(0),
  seeds: seedListSchema.optional(),
  vary_keys: flag('Give each watermark another key under each seed.').optional(),
  generation: generationSchema.prefault({}),
  detection: detectionSchema.prefault({}),
  watermarks: list(z.unknown(), 1, LIMITS.watermarks),
  ablations: z.record(z.string(), ablationPlaceSchema).optional(),
  attacks: anyObject.default({}),
  sweeps: z.record(z.string(), sweepPlaceSchema).optional(),
  searches: anyObject.optional(),
  attack_presets: list(
    choice(Object.keys(ATTACK_PRESETS) as PresetName[], 'A set of attacks.'),
    0,
    8,
  ).default([]),
  metrics: list(z.unknown(), 0, 64).default([]),
  quality: qualitySchema.prefault({}),
  networks: fields(
    Object.fromEntries(HELPERS.map(({ id }) => [id, text(4096, 'A file or folder.').optional()])),
  ).default({}),
});

/** An experiment that has been checked. Only defaults that depend on the model are still open. */
export interface Experiment extends Seeds {
  version: typeof EXPERIMENT_VERSION;
  model: string;
  /** An autoencoder that replaces the model's own. */
  vae?: string;
  /** The paper whose figures the report sets beside the measured ones. */
  paper?: PaperName;
  /** The plugins that its methods come from. Naming one never loads it. */
  plugins?: PluginRecord[];
  dataset: DatasetSpec;
  /** Folders that take the place of generated pictures. */
  pictures?: PicturesSpec;
  /** Each seed has keys of its own, which derive from those of `watermarks`. */
  vary_keys?: boolean;
  generation: Partial<GenerationSettings>;
  detection: z.output<typeof detectionSchema>;
  watermarks: WatermarkSpec[];
  /** Which watermarks are points of an ablation, by their labels. */
  ablations?: Record<string, AblationPlace>;
  attacks: Record<string, Chain>;
  /** Which conditions are points of a sweep, by their labels. */
  sweeps?: Record<string, SweepPlace>;
  /** The attacks that have `{from, to}` in place of a number. They give breaking points, and no rates. */
  searches?: Record<string, Chain>;
  metrics: string[];
  quality: QualitySettings;
  /** Paths that replace the published helper networks, by id. */
  networks: Partial<Record<string, string>>;
  /** Set if this only describes a table of scores that another tool made: the table's name. It cannot be run. */
  table?: string;
}

/** An experiment with every default filled in. */
export interface CompleteExperiment extends Experiment {
  generation: GenerationSettings;
  detection: Experiment['detection'] & InversionSettings;
}

function parseMetrics(names: unknown[], path: string): string[] {
  return [
    ...new Set(
      names.map((name, index) =>
        withErrorContext(pathTo(path, index), () => metrics.get(name).name),
      ),
    ),
  ];
}

function parseQuality(given: z.output<typeof qualitySchema>, showsCost: boolean): QualitySettings {
  const costs = parseMetrics(
    given.attack_metrics ?? (showsCost ? ['PSNR', 'SSIM'] : []),
    'quality.attack_metrics',
  );
  const unfit = costs.find((name) => metrics.get(name).kind !== 'compared');
  if (unfit)
    throw new InputError(
      `quality.attack_metrics: ${unfit} does not compare two pictures. Use one such as PSNR, SSIM or LPIPS.`,
    );
  const [marked_attacks, unmarked_attacks] = (['marked_attacks', 'unmarked_attacks'] as const).map(
    (name) => parseChain(given[name] ?? [], `quality.${name}`),
  );
  return { ...given, marked_attacks, unmarked_attacks, attack_metrics: costs };
}

export function defaultQuality(): QualitySettings {
  return parseQuality(qualitySchema.parse({}), false);
}

export function bundledModelFor(spec: Pick<WatermarkSpec, 'algorithm_name'>): string {
  return abilitiesOf(spec).media === 'video' ? VIDEO_MODEL : DEFAULT_MODEL;
}

function schemaFor(value: unknown): typeof experimentSchema {
  const { model } = Object(value) as { model?: string };
  if (model === undefined || !pluginModels.has(model)) return experimentSchema;
  const generation = pluginGenerationSchema.prefault({});
  return fields({ ...experimentSchema.shape, generation });
}

/** Checks an experiment as a user wrote it. Errors name the field. */
export function parseExperiment(value: unknown): Experiment {
  const {
    attack_presets,
    plugins: needed,
    searches: _searches,
    seeds,
    ablations: stated,
    ...given
  } = validate(schemaFor(value), value, '');
  checkPluginsLoaded(needed, 'this experiment');
  const conditions = parseAttacks(
    [
      // A name that two presets share means the same attack, which runs once.
      Object.assign({}, ...attack_presets.map((name) => ATTACK_PRESETS[name].attacks)) as object,
      (value as { attacks?: object }).attacks ?? {},
      (value as { searches?: object }).searches ?? {},
    ],
    given.sweeps,
  );
  const { watermarks: specs, ablations } = parseWatermarks(given.watermarks, stated);
  if (given.pictures) checkPictures(given.pictures, specs, given.detection);
  if (given.vary_keys && Object.keys(given.pictures?.marked ?? {}).length > 0)
    throw new InputError(
      'vary_keys cannot change the key of pictures that were marked beforehand. Remove it, or pictures.marked.',
    );
  if (conditions.searches && !given.detection.enabled)
    throw new InputError(
      'a search for breaking points needs detection. Remove the range, or "detection.enabled".',
    );
  if (given.detection.threshold === 'p_value' && given.detection.calibration_negatives > 0)
    throw new InputError(
      'detection.calibration_negatives fit a threshold, but "p_value" fits none. Set it to 0.',
    );
  const showsCost = measuresCost(Object.values(conditions.attacks).flat());
  const experiment = {
    ...given,
    ...parseSeeds(given.seed, seeds),
    model: given.model ?? bundledModelFor(specs[0]),
    dataset: parseDataset(given.dataset, given.pictures !== undefined),
    watermarks: specs,
    ...(ablations && { ablations }),
    ...conditions,
    metrics: parseMetrics(given.metrics, 'metrics'),
    quality: parseQuality(
      given.quality,
      sweepPoints(conditions).size > 0 || conditions.searches !== undefined || showsCost,
    ),
  };
  const plugins = pluginsOf([
    ...pluginModels.all().filter(({ name }) => name === experiment.model),
    ...specs.map(({ algorithm_name }) => watermarkMethod(algorithm_name)),
    ...stepsOf(experiment).map(({ name }) => attacks.get(name)),
    ...[...experiment.metrics, ...experiment.quality.attack_metrics].map((name) =>
      metrics.get(name),
    ),
  ]);
  return { ...experiment, ...(plugins.length > 0 && { plugins }) };
}

/** A watermark as the experiment's protocol scores it. It marks as `spec` does. */
export function scoredSpec(
  spec: WatermarkSpec,
  { protocol }: Pick<Experiment['detection'], 'protocol'>,
): WatermarkSpec {
  return protocol === 'published' ? withPublishedScore(spec) : spec;
}

/** Every attack step that an experiment runs, in its conditions and before quality is measured. A search counts at its harsh end. */
export function stepsOf(experiment: Experiment): Chain {
  const { attacks: chains, quality } = experiment;
  const searched = searchesOf(experiment).map((search) => chainAt(search, search.to));
  return [
    ...Object.values(chains),
    ...searched,
    quality.marked_attacks,
    quality.unmarked_attacks,
  ].flat();
}

/** The clean condition, then each attack. */
export function conditionsOf({
  attacks,
}: Pick<Experiment, 'attacks'>): [label: string, chain: Chain][] {
  return [[CLEAN, []], ...Object.entries(attacks)];
}
