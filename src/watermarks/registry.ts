import { gaussMarker } from './latent/gauss-marker.ts';
import { gaussianShading } from './latent/gaussian-shading.ts';
import { prc } from './latent/prc/prc.ts';
import { ringId } from './latent/ring-id.ts';
import { robin } from './latent/robin/robin.ts';
import { seal } from './latent/seal/seal.ts';
import { sfw } from './latent/sfw.ts';
import { treeRing } from './latent/tree-ring.ts';
import { videoMark } from './latent/video/video-mark.ts';
import { videoShield } from './latent/video/video-shield.ts';
import { wind } from './latent/wind.ts';
import { dwtDct, dwtDctSvd } from './pixel/dwt.ts';
import { rivaGan } from './pixel/rivagan/rivagan.ts';
import { trustMark } from './pixel/trustmark/trustmark.ts';
import { entriesOf, type RegistryView, WatermarkRegistry } from './watermark-registry.ts';
import type { WatermarkMethod } from './watermark.ts';

/** Every watermark: built in, registered by a program, or from a plugin. */
export const watermarkRegistry = new WatermarkRegistry([
  ...entriesOf('latent', [
    treeRing,
    gaussianShading,
    ringId,
    robin,
    wind,
    sfw,
    gaussMarker,
    prc,
    seal,
    videoShield,
    videoMark,
  ]),
  ...entriesOf('pixel', [dwtDct, dwtDctSvd, rivaGan, trustMark]),
]);

/** The watermarks that are written into a diffusion model's latents. */
export const watermarks = watermarkRegistry.view('latent') as RegistryView<WatermarkMethod>;

/** The watermarks that are read from a picture's pixels. */
export const pixelWatermarks = watermarkRegistry.view('pixel');
