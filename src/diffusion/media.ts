/** Between media and latents, for image and video models alike. */

import { splitFrames, stackFrames } from '../core/math/tensor.ts';
import { fromPlanes, type RgbImage, toPlanes } from '../core/media/image.ts';
import type { Media } from '../core/media/media.ts';
import { fitImage } from '../core/pixels/fit.ts';
import type { PixelKernels } from '../core/pixels/kernels.ts';
import type { Tick } from '../core/progress.ts';
import { mapSeries } from '../core/queue.ts';
import { frameWindows, invertWindows } from './frame-windows.ts';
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

/** Inverts any number of frames, in windows of the model's own length. */
export async function invertFrames(
  networks: Networks,
  frames: readonly Float32Array[],
  settings: InversionSettings & Extent,
  tick?: Tick,
): Promise<Float32Array> {
  const shape = networks.latentShape;
  const windows = frameWindows(frames.length, networks.size.num_frames ?? 1);
  return invertWindows(frames, windows, shape, async (given) => {
    const [noise] = await invert(networks, [stackFrames(given, shape[0])], settings, tick);
    return noise;
  });
}
