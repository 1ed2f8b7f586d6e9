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
};

const BASELINES: Record<PluginKind, string[]> = {
  pixel: ['DwtDctSvd'],
  multibit: ['DwtDctSvd'],
  latent: ['GS'],
  generator: ['GS'],
  attack: ['DwtDctSvd'],
  metric: ['DwtDctSvd'],
};

/** An experiment that sets the starters of these kinds beside a baseline. */
export function starterExperiment(kinds: readonly PluginKind[], files: readonly string[]): object {
  const own = WATERMARK_KINDS.filter((kind) => kinds.includes(kind)).map(
    (kind) => STARTER_NAMES[kind],
  );
  const draws = kinds.includes('latent') || kinds.includes('generator');
  return {
    version: 1,
    plugins: files,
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
