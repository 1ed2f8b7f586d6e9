import type { Platform, StageStore } from '../../core/host/platform.ts';
import type { OnProgress } from '../../core/progress.ts';
import { mapSeries } from '../../core/queue.ts';
import { VERSION } from '../../core/version.ts';
import type { Networks } from '../../diffusion/networks.ts';
import { type NetworkPool, noPool } from '../../networks/network-pool.ts';
import { withKeyForSeed } from '../../watermarks/keys/key-file.ts';
import { modelFactsOf } from '../experiment/plan-notes.ts';
import { precisionOfPlan } from '../experiment/plan-precision.ts';
import { derivedKeyOf, type Plan } from '../experiment/plan.ts';
import { seedsOf } from '../experiment/repeats.ts';
import type { Environment } from '../runs/environment.ts';
import { type Effort, noWork } from '../runs/records.ts';
import { AttackRunner } from './attack-runner.ts';
import { FolderSource } from './folder-source.ts';
import type { Generator } from './generator.ts';
import { openGenerator } from './open-generator.ts';
import { openScheme } from './open-scheme.ts';
import { PromptSource } from './prompt-source.ts';
import { QualityEvaluator } from './quality-evaluator.ts';
import type { Scheme } from './scheme.ts';
import type { Source } from './source.ts';
import type { StageCache } from './stage-cache.ts';
import { tuneStrengths, withStrength } from './tune-strength.ts';

export interface OpeningOptions {
  /** Networks to use again. Without them the pipeline loads its own. */
  networks?: Networks;
  /** Takes the networks back when the pipeline closes. The plan's helpers are then the caller's to free. */
  pool?: NetworkPool;
  onFit?: OnProgress;
}

/** The parts of a pipeline that each seed has for itself. */
export interface Repeat {
  source: Source;
  /** One for each of the experiment's watermarks. */
  schemes: Scheme[];
  attacks: AttackRunner;
}

/** The parts that a plan's samples go through, as its first seed has them. `evaluateSample` shows their order. */
export interface Pipeline extends Repeat {
  plan: Plan;
  environment: Environment;
  /** What its scores depend on of the precision, if anything. */
  precisionKey?: string;
  cache: StageCache;
  /** Absent if nothing needs a diffusion model. */
  generator?: Generator;
  /** One for each of the experiment's seeds. */
  repeats: Repeat[];
  quality: QualityEvaluator;
  /** Returns the work done since the last call, and resets the count. */
  takeEffort(): Effort;
  /** Frees the networks of watermarks, attacks and metrics, and leaves those of the model. */
  releaseHelpers(): Promise<void>;
  close(): Promise<void>;
}

export async function openPipeline(
  plan: Plan,
  platform: Platform,
  store: StageStore,
  options: OpeningOptions = {},
): Promise<Pipeline> {
  const { experiment, dataset, pictures, helpers } = plan;
  const { detection } = experiment;
  const { model } = plan;
  const runtime = await platform.runtime();
  const precision = precisionOfPlan(plan, runtime);
  const { pool = noPool } = options;
  const { cache, generator } = await openGenerator(model, experiment, platform, store, options);
  const networks = generator?.networks;
  const resources = { platform, cache, detection, generator, helpers, pool, onFit: options.onFit };
  const seeds = seedsOf(experiment);
  const sources = seeds.map((seed) =>
    pictures
      ? new FolderSource(pictures, { captions: dataset.prompts, seed }, platform, cache)
      : new PromptSource(dataset, seed, platform.codecs, generator),
  );
  const tuned = await tuneStrengths({ plan, source: sources[0], cache, onFit: options.onFit });
  const openSchemes = (seed: number): Promise<Scheme[]> =>
    mapSeries(experiment.watermarks, (spec) => {
      const found = tuned.get(spec.label);
      const settled = found ? withStrength(spec, found.strength) : spec;
      return experiment.vary_keys
        ? openScheme(withKeyForSeed(settled, seed), { ...resources, pool: noPool })
        : openScheme(settled, { ...resources, derived: derivedKeyOf(plan, spec) });
    });
  const repeats: Repeat[] = [];
  for (const [place, source] of sources.entries()) {
    const first = repeats.at(0);
    repeats.push({
      source,
      schemes: first && !experiment.vary_keys ? first.schemes : await openSchemes(seeds[place]),
      attacks:
        first?.attacks.withSource(source) ?? new AttackRunner(plan, source, cache, generator, pool),
    });
  }
  if (networks) networks.expectedPrompts = dataset.prompts;

  async function releaseHelpers(): Promise<void> {
    const parts = new Set(repeats.flatMap(({ schemes, attacks }) => [...schemes, attacks]));
    for (const part of parts) await part.release?.();
    if (!options.pool) await helpers.release();
  }

  return {
    plan,
    environment: {
      tidemark: VERSION,
      host: platform.host,
      backend: runtime.backend,
      runtime: runtime.description,
      ...(precision.description && { precision: precision.description }),
      model_identity: model?.identity ?? '',
      ...(pictures && { pictures_identity: pictures.identity }),
      ...modelFactsOf(plan),
      ...(tuned.size > 0 && { tuned_strengths: Object.fromEntries(tuned) }),
    },
    precisionKey: precision.key,
    cache,
    generator,
    ...repeats[0],
    repeats,
    quality: new QualityEvaluator(cache, helpers),
    takeEffort: () => ({
      work: generator?.takeWork() ?? noWork(),
      stage_seconds: cache.stopwatch.take(),
    }),
    releaseHelpers,
    async close() {
      await releaseHelpers();
      if (networks) await pool.giveBack(networks);
    },
  };
}
