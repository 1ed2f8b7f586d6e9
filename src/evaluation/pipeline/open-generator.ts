import type { Platform, StageStore } from '../../core/host/platform.ts';
import { Stopwatch } from '../../core/stopwatch.ts';
import type { AnyModel } from '../../diffusion/model.ts';
import type { Networks } from '../../diffusion/networks.ts';
import { isPluginModel } from '../../diffusion/plugin-model.ts';
import { pluginRunner } from '../../diffusion/plugin-runner.ts';
import { networkRunner } from '../../diffusion/runner.ts';
import { type NetworkPool, noPool } from '../../networks/network-pool.ts';
import type { Experiment } from '../experiment/experiment.ts';
import type { ModelSettings } from '../experiment/planner.ts';
import { Generator } from './generator.ts';
import { takeNetworks } from './model-networks.ts';
import { StageCache } from './stage-cache.ts';

/** The stage cache of this device, and the generator that works on it if there is a model. */
export async function openGenerator(
  model: AnyModel | undefined,
  settings: ModelSettings & Pick<Experiment, 'networks'>,
  platform: Platform,
  store: StageStore,
  { networks: given, pool = noPool }: { networks?: Networks; pool?: NetworkPool },
): Promise<{ cache: StageCache; generator?: Generator }> {
  const { generation, detection: inversion, networks: helperPaths } = settings;
  const runtime = await platform.runtime();
  const gpu = runtime.backend === (platform.processorBackend ?? 'cpu') ? undefined : runtime;
  const cacheWith = (stopwatch: Stopwatch): StageCache =>
    new StageCache(store, platform.codecs, stopwatch, gpu);
  if (!model) return { cache: cacheWith(new Stopwatch()) };
  const context = { platform, model, generation, inversion, helperPaths };
  if (isPluginModel(model)) {
    const cache = cacheWith(new Stopwatch());
    const runner = pluginRunner(model, platform.kernels, cache.stopwatch);
    return { cache, generator: new Generator(runner, context, cache) };
  }
  const networks = given ?? (await takeNetworks(pool, 'model', model, runtime, generation));
  const cache = cacheWith(networks.stopwatch);
  const runner = networkRunner(networks, platform.kernels);
  return { cache, generator: new Generator(runner, context, cache) };
}
