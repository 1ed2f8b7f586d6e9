import { applyChain } from '../../attacks/chain.ts';
import type { RgbImage } from '../../core/image.ts';
import { resize } from '../../core/pixels/resize.ts';
import type { Platform, StageStore } from '../../core/platform.ts';
import { conditionsOf, type Experiment } from '../experiment.ts';

/** A stored picture of a sample as the detector saw it under one attack, if the store still has it. */
export async function attackedPicture(
  { key, sample, attack }: { key: string; sample: number; attack: string },
  experiment: Pick<Experiment, 'attacks' | 'seed'>,
  store: Pick<StageStore, 'get'>,
  platform: Platform,
): Promise<RgbImage | undefined> {
  const [stored, condition] = [
    await store.get(key),
    conditionsOf(experiment).find(([label]) => label === attack),
  ];
  if (!stored || !condition) return undefined;
  return applyChain(
    await platform.codecs.decode(stored),
    condition[1],
    { seed: experiment.seed, sample },
    platform.kernels,
  );
}

/** A JPEG that is `width` pixels wide. */
export function thumbnail(image: RgbImage, width: number, platform: Platform): Promise<Uint8Array> {
  const height = Math.max(1, Math.round((width * image.height) / image.width));
  return platform.codecs.encodeJpeg(
    resize(image, { width, height }, 'bilinear', platform.kernels),
    85,
  );
}
