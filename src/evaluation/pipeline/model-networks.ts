import type { Runtime } from '../../core/host/runtime.ts';
import type { Model } from '../../diffusion/model.ts';
import { Networks } from '../../diffusion/networks.ts';
import type { Size } from '../../diffusion/settings.ts';
import type { NetworkPool } from '../../networks/network-pool.ts';

/** A model's networks for one size, with no work on their counters. */
export async function takeNetworks(
  pool: NetworkPool,
  slot: string,
  model: Model,
  runtime: Runtime,
  size: Size,
): Promise<Networks> {
  // The same weights under another name lie in other files, which may be deleted.
  const files = [model.identity, model.name, model.vae];
  const key = JSON.stringify([files, size.width, size.height, size.num_frames]);
  const networks = await pool.take(slot, key, () => new Networks(model, runtime, size));
  networks.passes = 0;
  networks.stopwatch.take();
  return networks;
}
