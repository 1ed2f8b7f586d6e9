/** The one place that chooses an adapter for a watermark. */

import type { Platform } from '../../core/host/platform.ts';
import type { OnProgress } from '../../core/progress.ts';
import type { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import type { NetworkPool } from '../../networks/network-pool.ts';
import { watermarkEntry } from '../../watermarks/methods.ts';
import type { LatentWatermark, WatermarkSpec } from '../../watermarks/watermark.ts';
import { type Experiment, scoredSpec } from '../experiment/experiment.ts';
import { type Generator, required } from './generator.ts';
import { LatentScheme } from './latent-scheme.ts';
import { PixelScheme } from './pixel-scheme.ts';
import type { Scheme } from './scheme.ts';
import type { StageCache } from './stage-cache.ts';

export interface SchemeResources {
  platform: Platform;
  cache: StageCache;
  /** Chooses the watermark's score. */
  detection: Pick<Experiment['detection'], 'protocol' | 'search'>;
  /** For a watermark that needs inversion. */
  generator?: Generator;
  /** Its key before any fitting, if that has been derived already. */
  derived?: LatentWatermark;
  /** For a pixel watermark whose networks do not ship with Tidemark. */
  helpers?: HelperNetworks;
  /** Keeps the watermark's own networks once it is released. */
  pool?: NetworkPool;
  /** Set outside a run, where every picture has the same message. */
  singlePictures?: boolean;
  /** Follows the fitting of a key to the model. */
  onFit?: OnProgress;
}

/** Makes a watermark's key, and fits it to the model if its method needs that. */
export async function openScheme(spec: WatermarkSpec, resources: SchemeResources): Promise<Scheme> {
  const { platform, cache, detection, generator, derived, pool, singlePictures, onFit } = resources;
  if (watermarkEntry(spec).kind === 'pixel')
    return PixelScheme.open(scoredSpec(spec, detection), platform, cache, {
      pool,
      helpers: resources.helpers,
      singlePictures,
      search: detection.search,
    });
  return LatentScheme.open(spec, derived, required(generator), detection, (share) =>
    onFit?.(share, `fitting ${spec.label} to the model`),
  );
}
