import { applyChain, someStep } from '../../attacks/chain.ts';
import type { Platform, StageStore } from '../../core/host/platform.ts';
import { clamp } from '../../core/math/numbers.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { type Media, readStoredMedia } from '../../core/media/media.ts';
import { resize } from '../../core/pixels/resize.ts';
import { withRecordedPlugins } from '../../plugins/registry.ts';
import { conditionsOf, type Experiment } from '../experiment/experiment.ts';
import { fileSeed } from '../pipeline/seeds.ts';
import type { PictureRequest } from './picture-request.ts';

/** A picture of a sample as the detector saw it under one attack, if the store still has it. */
export async function attackedPicture(
  request: PictureRequest,
  experiment: Pick<Experiment, 'attacks' | 'seed' | 'plugins'>,
  store: Pick<StageStore, 'get'>,
  platform: Platform,
): Promise<Media | undefined> {
  const { key, sample, digest, attack, stored, seed = experiment.seed } = request;
  const bytes = await store.get(stored ?? key);
  const chain = new Map(conditionsOf(experiment)).get(attack);
  if (!bytes || !chain) return undefined;
  if (!stored && withRecordedPlugins(experiment, () => someStep(chain, 'storesOutput')))
    return undefined;
  return applyChain(
    await readStoredMedia(bytes, platform),
    stored ? [] : chain,
    digest ? fileSeed(seed, digest) : { seed, sample },
    platform,
  );
}

/** A JPEG that is `width` pixels wide. */
export function thumbnail(image: RgbImage, width: number, platform: Platform): Promise<Uint8Array> {
  const height = clamp(Math.round((width * image.height) / image.width), 1, 4 * width);
  return platform.codecs.encodeJpeg(
    resize(image, { width, height }, 'bilinear', platform.kernels),
    85,
  );
}
