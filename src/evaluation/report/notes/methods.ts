import { attacks } from '../../../attacks/registry.ts';
import { isRange } from '../../../attacks/strength-range.ts';
import { countOf, formatList } from '../../../core/formats/display.ts';
import { hashOf } from '../../../core/formats/hash.ts';
import { formatSize } from '../../../core/pixels/fit.ts';
import {
  type ConfigurableMethod,
  describeParameters,
  type Method,
  resolveSettings,
  type Settings,
} from '../../../core/settings/method.ts';
import { datasets } from '../../../datasets/registry.ts';
import { pluginModels } from '../../../diffusion/plugin-model.ts';
import { SAMPLER_TITLES } from '../../../diffusion/samplers.ts';
import type { GenerationSettings } from '../../../diffusion/settings.ts';
import { metrics } from '../../../metrics/registry.ts';
import { ownValues } from '../../../plugins/parameters.ts';
import { describeAdapted } from '../../../watermarks/adapt-defaults.ts';
import {
  hasOwnGenerator,
  needsInversion,
  secretsOf,
  watermarkMethod,
} from '../../../watermarks/methods.ts';
import { randomMessageLength } from '../../../watermarks/run-settings.ts';
import { fingerprintOf } from '../../../watermarks/spec.ts';
import { scoredSpec } from '../../experiment/experiment.ts';
import { usesOnlyOwnGenerators } from '../../experiment/planner.ts';
import { describeRuntime } from '../../runs/environment.ts';
import { countPictures, usedRecords } from '../../runs/records.ts';
import type { Run } from '../../runs/run.ts';
import { partialNote } from '../../runs/shards.ts';
import { SHARE_INTERVAL_METHOD } from '../../statistics/mean-interval.ts';
import { BIT_COMPARISON_METHOD } from '../bit-comparisons.ts';
import type { BreakingPoint } from '../breaking-points.ts';
import { describeSearches } from '../breaking-text.ts';
import { comparisonMethodOf, intervalMethodOf } from './detection-notes.ts';
import { messageNotes, tuningNotes } from './pixel-notes.ts';
import { describeThresholds } from './rate-claims.ts';
import { REPEATS_METHOD } from '../repeated-results.ts';
import { negativesNotes } from './result-caveats.ts';
import type { Result } from '../results.ts';
import { scoresSentence } from '../score-names.ts';
import { folderTitle } from '../titles.ts';

const listed = (items: readonly string[]): string => new Intl.ListFormat('en').format(items);

function settingsText(settings: Settings): string {
  const textOf = (value: unknown): string => {
    if (isRange(value)) return `${value.from} to ${value.to}`;
    return typeof value === 'string' && value !== '' ? value : JSON.stringify(value);
  };
  return Object.entries(settings)
    .map(([name, value]) => `${name}=${textOf(value)}`)
    .join(', ');
}

/** A reader cannot look up the defaults of a plugin, so all its parameters are stated. */
function withPluginDefaults(method: ConfigurableMethod, given: Settings): Settings {
  if (!method.plugin) return given;
  const defaults = describeParameters(method).filter((each) => each.default !== undefined);
  return { ...Object.fromEntries(defaults.map((each) => [each.name, each.default])), ...given };
}

type Cite = (method: Pick<Method, 'citation'>) => string;

/** A plugin's model has only the settings that it takes. */
function describeSampling(generation: Partial<GenerationSettings>): {
  steps?: string;
  guidance?: string;
} {
  const { num_inference_steps: count, sampler, guidance_scale: scale } = generation;
  const kind = sampler ? ` of ${SAMPLER_TITLES[sampler]}` : '';
  return {
    steps: count === undefined ? undefined : `${countOf(count, 'step')}${kind}`,
    guidance: scale === undefined ? undefined : `guidance ${scale}`,
  };
}

function describeInversion({ model, detection }: Run['experiment']): string {
  const { num_inference_steps: steps, refinement_steps, decoder_steps } = detection;
  const corrections =
    refinement_steps + decoder_steps > 0
      ? `, with ${refinement_steps} fixed-point and ${decoder_steps} decoder corrections`
      : '';
  const inversion = pluginModels.has(model)
    ? `${steps ? `${countOf(steps, 'step')} of ` : ''}the plugin's own inversion`
    : `${steps} steps of DDIM inversion with an empty prompt`;
  return `Latent watermarks were detected after ${inversion}${corrections}.`;
}

function describeSamples({ experiment, environment, records }: Run, cite: Cite): string {
  const { generation, dataset, pictures, seeds } = experiment;
  const seed = seeds ? `seeds ${listed(seeds.map(String))}` : `seed ${experiment.seed}`;
  const count = countPictures(usedRecords(records));
  const vae = experiment.vae === undefined ? '' : ` with the autoencoder ${experiment.vae}`;
  const cited = pluginModels.has(experiment.model)
    ? ` ${cite(pluginModels.get(experiment.model))}`
    : '';
  const model = `model ${experiment.model}${cited}${vae} (hash ${environment.model_identity.slice(0, 16)})`;
  if (pictures) {
    const hash = environment.pictures_identity?.slice(0, 16);
    return [
      `We took ${countOf(count, pictures.media === 'video' ? 'clip' : 'picture')} from ${folderTitle(pictures.unmarked)} (hash ${hash}), with ${seed}.`,
      ...Object.entries(pictures.marked).map(
        ([label, path]) =>
          `Those of ${label} were marked beforehand, and came from ${folderTitle(path)}.`,
      ),
      ...(environment.model_identity
        ? [`The diffusion ${model} ran at ${formatSize(generation)}.`]
        : []),
    ].join(' ');
  }
  const source = (): string =>
    dataset.name ? `${dataset.name} ${cite(datasets.get(dataset.name))}` : 'our own list';
  const generating = experiment.watermarks.filter(hasOwnGenerator).map(({ label }) => label);
  const own = `The marked and unmarked pictures of ${listed(generating)} came from the plugin's own generator`;
  if (usesOnlyOwnGenerators(experiment))
    return `${own}, for ${countOf(count, 'prompt')} of ${source()}, with ${seed}.`;
  const others = generating.length > 0 ? ` ${own} instead.` : '';
  const media = generation.num_frames ? `clips of ${generation.num_frames} frames` : 'images';
  const made = `The ${model} made ${media} at ${formatSize(generation)}`;
  const { steps, guidance } = describeSampling(generation);
  const join = (items: (string | undefined)[]): string =>
    formatList(items.flatMap((each) => each ?? []));
  if (environment.unconditional)
    return `${made} for ${countOf(count, 'sample')}, with ${join(['no prompt', steps, seed])}; each sample had fresh noise.${others}`;
  return `${made} from ${countOf(count, 'prompt')} of ${source()}, with ${join([steps, guidance, seed])}; each prompt had fresh noise.${others}`;
}

/** The sentences on scores, negatives, thresholds, intervals and tests. */
export function describeStatistics(results: readonly Result[]): string[] {
  if (results.length === 0) return [];
  const [{ watermark }] = results;
  const withBits = new Set(
    results.flatMap((each) => ('bit_accuracy' in each ? each.watermark : [])),
  );
  return [
    scoresSentence(results),
    ...negativesNotes(results),
    describeThresholds(results),
    intervalMethodOf(results),
    ...(results.some(({ seeds }) => seeds) ? [REPEATS_METHOD] : []),
    ...(results.some((result) => result.watermark !== watermark)
      ? [comparisonMethodOf(results)]
      : []),
    ...(withBits.size > 0 ? [SHARE_INTERVAL_METHOD] : []),
    ...(withBits.size > 1 ? [BIT_COMPARISON_METHOD] : []),
  ];
}

/** A paragraph for a paper, with numbered references below it. */
export function methodsOf(
  run: Run,
  results: readonly Result[],
  breakingPoints: readonly BreakingPoint[],
  caveats: readonly string[],
): string {
  const { experiment, environment } = run;
  const { detection, quality } = experiment;
  const references: string[] = [];
  const cite: Cite = ({ citation }) =>
    `[${references.indexOf(citation) + 1 || references.push(citation)}]`;
  const marks = experiment.watermarks.map((given) => {
    const spec = scoredSpec(given, detection);
    const method = watermarkMethod(spec.algorithm_name);
    const usual = method.plugin ? {} : resolveSettings(method, {}, '');
    const tuned = environment.tuned_strengths?.[spec.label];
    const values = withPluginDefaults(method, {
      ...spec,
      ...(tuned && { strength: tuned.strength }),
    });
    const unstated = [
      ...secretsOf(method),
      ...(randomMessageLength(spec) ? ['bits', 'message'] : []),
    ];
    const changed = Object.keys(method.parameters.shape).filter(
      (name) =>
        values[name] !== undefined &&
        !unstated.includes(name) &&
        (!(name in usual) || hashOf([values[name]]) !== hashOf([usual[name]])),
    );
    const substitute = results.find(({ watermark }) => watermark === spec.label)?.substitute;
    const adapted = environment.adapted_defaults?.[spec.label];
    const facts = [
      changed.length > 0
        ? settingsText(Object.fromEntries(changed.map((name) => [name, values[name]])))
        : 'default parameters',
      ...(adapted ? [`adapted to ${describeAdapted(adapted)}`] : []),
      ...(secretsOf(method).length > 0 ? [`key ${fingerprintOf(spec)}`] : []),
      ...(substitute ? [`with ${substitute}`] : []),
    ];
    return `${method.title} ${cite(method)} (${spec.label}; ${facts.join('; ')})`;
  });
  const chains = Object.entries({ ...experiment.attacks, ...experiment.searches }).map(
    ([label, chain]) => {
      const tool = results.find(({ attack }) => attack === label)?.attack_tool;
      const steps = chain.map(
        ({ name, ...settings }) =>
          `${name}(${settingsText(withPluginDefaults(attacks.get(name), settings))}) ${cite(attacks.get(name))}`,
      );
      return `${steps.join(' then ')}${tool ? ` on ${tool}` : ''}`;
    },
  );
  const measures = [...new Set([...experiment.metrics, ...quality.attack_metrics])].map((name) => {
    const metric = metrics.get(name);
    const own = metric.plugin?.methods.find((each) => each.name === name && each.kind === 'metric');
    const settings = own ? settingsText(ownValues(own, {})) : '';
    return `${name}${settings && `(${settings})`} ${cite(metric)}`;
  });
  const sentences = [
    `We evaluated ${listed(marks)} with Tidemark ${environment.tidemark} (${describeRuntime(environment)}; ${environment.host}).`,
    describeSamples(run, cite),
    partialNote(run),
    ...(environment.model_notes ?? []),
    ...tuningNotes(environment),
    ...messageNotes(experiment),
    chains.length > 0 && `The attacks were ${chains.join('; ')}.`,
    detection.enabled &&
      experiment.watermarks.some(needsInversion) &&
      describeInversion(experiment),
    detection.enabled &&
      `The negatives were ${detection.negatives === 'natural' ? 'photos' : 'the unmarked pictures'}.`,
    ...describeStatistics(results),
    ...describeSearches(breakingPoints, detection.target_fpr),
    measures.length > 0 && `Quality was measured by ${listed(measures)}.`,
    ...caveats,
  ];
  return `${[...new Set(sentences)].filter(Boolean).join(' ')}\n\n${references.map((text, index) => `[${index + 1}] ${text}.`).join('\n')}\n`;
}
