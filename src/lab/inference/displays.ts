/** Pictures and latents in the form that the Inspect page draws. */

import { showsPixels } from '../../core/formats/display.ts';
import type { Platform } from '../../core/host/platform.ts';
import type { RgbImage } from '../../core/media/image.ts';
import type { LatentAccess } from '../../evaluation/pipeline/scheme.ts';
import { tiledPanel } from '../../watermarks/latent/panels.ts';
import type { Panel } from '../../watermarks/watermark.ts';

/** Latents are drawn from −3 to 3 wherever they are shown. */
const LATENT_LIMIT = 3;

export async function blobOf(
  image: RgbImage,
  { codecs }: Platform,
  wantsExact = true,
): Promise<Blob> {
  const exact = wantsExact || showsPixels(image.width);
  const bytes = await (exact ? codecs.encodePng(image) : codecs.encodeJpeg(image, 85));
  return new Blob([bytes.slice()], { type: exact ? 'image/png' : 'image/jpeg' });
}

export function latentPanel(
  { generator }: LatentAccess,
  title: string,
  latent: Float32Array,
): Panel {
  return tiledPanel(title, latent, generator.runner.latentShape, LATENT_LIMIT);
}
