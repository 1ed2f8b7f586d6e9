import type { Platform, StageStore } from '../../core/host/platform.ts';
import { Stopwatch } from '../../core/stopwatch.ts';
import type { Model } from '../../diffusion/model.ts';
import type { Networks } from '../../diffusion/networks.ts';
import { networkRunner } from '../../diffusion/runner.ts';
import { type NetworkPool, noPool } from '../../networks/network-pool.ts';
import type { Experiment } from '../experiment/experiment.ts';
import type { ModelSettings } from '../experiment/planner.ts';
import { Generator } from './generator.ts';
import { takeNetworks } from './model-networks.ts';
import { StageCache } from './stage-cache.ts';

/** The stage cache of this device, and the generator that works on it if there is a model. */
export async function openGenerator(
  model: Model | undefined,
  settings: ModelSettings & Pick<Experiment, 'networks'>,
  platform: Platform,
  store: StageStore,
  { networks: given, pool = noPool }: { networks?: Networks; pool?: NetworkPool },
): Promise<{ cache: StageCache; generator?: Generator }> {
  const { generation, detection: inversion, networks: helperPaths } = settings;
  const runtime = await platform.runtime();
  const networks =
    model && (given ?? (await takeNetworks(pool, 'model', model, runtime, generation)));
  const gpu = runtime.backend === (platform.processorBackend ?? 'cpu') ? undefined : runtime;
  const cache = new StageCache(store, platform.codecs, networks?.stopwatch ?? new Stopwatch(), gpu);
  if (!model || !networks) return { cache };
  const context = { platform, model, generation, inversion, helperPaths };
  return {
    cache,
    generator: new Generator(networkRunner(networks, platform.kernels), context, cache),
  };
}
