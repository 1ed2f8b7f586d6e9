/** Between media and latents, for image and video models alike. */

import { range } from '../core/math/numbers.ts';
import { splitFrames, stackFrames } from '../core/math/tensor.ts';
import { fromPlanes, type RgbImage, toPlanes } from '../core/media/image.ts';
import type { Media } from '../core/media/media.ts';
import { fitImage } from '../core/pixels/fit.ts';
import type { PixelKernels } from '../core/pixels/kernels.ts';
import type { Tick } from '../core/progress.ts';
import { mapSeries } from '../core/queue.ts';
import { encodeImage, type Extent, invert } from './invert.ts';
import type { Networks } from './networks.ts';
import type { InversionSettings } from './settings.ts';

export async function decodeLatent(
  networks: Networks,
  latent: Float32Array,
  fps = 8,
): Promise<Media> {
  const { width, height, num_frames } = networks.size;
  const frames: RgbImage[] = [];
  for (const frame of splitFrames(latent, networks.latentShape))
    frames.push(fromPlanes(await networks.decode(frame), width, height));
  return num_frames ? { frames, fps } : frames[0];
}

/** The latent of each frame. A frame of another size is fitted to the model's first. */
export function encodeFrames(
  networks: Networks,
  frames: readonly RgbImage[],
  kernels: PixelKernels,
  { decoder_steps = 0, fit = 'crop' }: Partial<InversionSettings> = {},
  tick?: Tick,
): Promise<Float32Array[]> {
  return mapSeries(frames, (frame) =>
    encodeImage(
      networks,
      toPlanes(fitImage(frame, networks.size, fit, 'bilinear', kernels)),
      decoder_steps,
      tick,
    ),
  );
}

/**
 * Inverts any number of frames in windows of the model's own length. The last window ends with the
 * clip, and a clip that is too short is played back and forth to fill one.
 */
export async function invertFrames(
  networks: Networks,
  frames: readonly Float32Array[],
  settings: InversionSettings & Extent,
  tick?: Tick,
): Promise<Float32Array> {
  const shape = networks.latentShape;
  const length = networks.size.num_frames ?? 1;
  const period = Math.max(1, 2 * frames.length - 2);
  const noises: Float32Array[] = [];
  while (noises.length < frames.length) {
    const start = Math.max(0, Math.min(noises.length, frames.length - length));
    const window = range(length).map(
      (i) => frames[Math.min((start + i) % period, period - ((start + i) % period))],
    );
    const [noise] = await invert(networks, [stackFrames(window, shape[0])], settings, tick);
    noises.push(...splitFrames(noise, shape).slice(noises.length - start, frames.length - start));
  }
  return stackFrames(noises, shape[0]);
}
