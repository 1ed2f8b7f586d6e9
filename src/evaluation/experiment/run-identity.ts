import { chainIdentity } from '../../attacks/chain.ts';
import { InputError } from '../../core/errors.ts';
import { hashBytes, hashOf } from '../../core/formats/hash.ts';
import { range } from '../../core/math/numbers.ts';
import { mapSeries } from '../../core/queue.ts';
import type { AnyModel } from '../../diffusion/model.ts';
import { metrics } from '../../metrics/registry.ts';
import { needsInversion, watermarkMethod } from '../../watermarks/methods.ts';
import { createPixelWatermark } from '../../watermarks/spec.ts';
import { STAGE_VERSIONS } from '../pipeline/stage-cache.ts';
import { helpersOf } from './needed-networks.ts';
import type { Plan } from './plan.ts';

type Parts = Omit<Plan, 'identity' | 'model' | 'hasModel' | 'tools'>;

/** The hash of each helper network, or null for one that cannot be loaded. Its metric then reports why. */
function networksOf({ experiment, helpers }: Parts): Promise<unknown[]> {
  return mapSeries(helpersOf(experiment), (helper) =>
    helpers.open(helper).then(
      ({ identity }) => [helper.id, identity],
      (error: unknown) => (error instanceof InputError ? [helper.id, null] : Promise.reject(error)),
    ),
  );
}

/** The user's own reference photos by their content. Published ones go by their source, and are fetched only when used. */
async function photosOf({ experiment, dataset }: Parts): Promise<unknown> {
  const { file, images, name, source, split } = experiment.dataset;
  if (!dataset.reference) return undefined;
  if (file === undefined && images === undefined) return [name, source, split];
  return mapSeries(range(dataset.prompts.length), async (index) =>
    hashBytes((await dataset.reference?.(index)) as Uint8Array),
  );
}

function pixelWeightsOf({ experiment, helpers }: Parts): Promise<unknown[]> {
  const context = { platform: helpers.platform, helpers };
  return mapSeries(
    experiment.watermarks.filter((spec) => !needsInversion(spec)),
    async (spec) => (await createPixelWatermark(spec, context)).weights,
  );
}

/**
 * A hash of all that decides a run's results: settings, keys, the content of every file and the
 * version of every method. Paths are not part of it, so shards may lie on different machines.
 */
export async function runIdentity(parts: Parts, model: AnyModel | undefined): Promise<string> {
  const { experiment, dataset, pictures, conditions, searches, edits } = parts;
  const measured = [...experiment.metrics, ...experiment.quality.attack_metrics];
  return hashOf({
    ...experiment,
    sweeps: undefined,
    ablations: undefined,
    // A plugin's hash is in the versions of its methods.
    plugins: undefined,
    model: model?.identity,
    // The model's identity covers its weights.
    vae: undefined,
    dataset: [dataset.prompts, await photosOf(parts)],
    pictures: pictures?.identity,
    networks: await networksOf(parts),
    versions: {
      stages: STAGE_VERSIONS,
      attacks: [...conditions, ...searches, edits.marked, edits.unmarked].map(({ chain, tool }) => [
        chainIdentity(chain),
        tool,
      ]),
      metrics: measured.map((name) => metrics.get(name).version ?? 1),
      watermarks: experiment.watermarks.map((spec) => {
        const { version = 1, hashFiles } = watermarkMethod(spec.algorithm_name);
        const files = hashFiles?.(spec);
        return files ? [version, files] : version;
      }),
      pixelWeights: await pixelWeightsOf(parts),
    },
  });
}
