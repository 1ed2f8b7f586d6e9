/** What goes with the working plugins in `plugins/starters`. */

import { PHOTOGRAPHS } from '../datasets/photographs.ts';
import { type PluginKind, WATERMARK_KINDS } from '../core/settings/plugin.ts';

export const STARTER_NAMES: Record<PluginKind, string> = {
  pixel: 'MyPixelMark',
  multibit: 'MyMultiBitMark',
  latent: 'MyLatentMark',
  generator: 'MyGeneratorMark',
  attack: 'MyAttack',
  metric: 'MyMetric',
  model: 'MyModel',
};

const BASELINES: Record<PluginKind, string[]> = {
  pixel: ['DwtDctSvd'],
  multibit: ['DwtDctSvd'],
  latent: ['GS'],
  generator: ['GS'],
  attack: ['DwtDctSvd'],
  metric: ['DwtDctSvd'],
  model: ['GS'],
};

/** An experiment that sets the starters of these kinds beside a baseline. */
export function starterExperiment(kinds: readonly PluginKind[], files: readonly string[]): object {
  const own = WATERMARK_KINDS.filter((kind) => kinds.includes(kind)).map(
    (kind) => STARTER_NAMES[kind],
  );
  const draws = kinds.some((kind) => ['latent', 'generator', 'model'].includes(kind));
  // Beside the other starters, the pocket model shows more than the starter's tiles would.
  const isModel = kinds.length === 1 && kinds[0] === 'model';
  return {
    version: 1,
    plugins: files,
    ...(isModel && { model: STARTER_NAMES.model }),
    ...(!draws && { pictures: { unmarked: PHOTOGRAPHS } }),
    dataset: { max_samples: 8 },
    watermarks: [...own, ...new Set(kinds.flatMap((kind) => BASELINES[kind]))],
    attacks: {
      JPEG: [{ name: 'JPEGCompression', quality: 25 }],
      Crop: [{ name: 'CrSc', crop_ratio: 0.75 }],
      ...(kinds.includes('attack') && { Mine: [{ name: STARTER_NAMES.attack, pixels: [4, 16] }] }),
    },
    metrics: ['PSNR', 'SSIM', ...(kinds.includes('metric') ? [STARTER_NAMES.metric] : [])],
  };
}
