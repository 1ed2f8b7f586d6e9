import { range } from '../../core/math/numbers.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { arrayKernels, type PixelKernels } from '../../core/pixels/kernels.ts';
import { resize } from '../../core/pixels/resize.ts';
import { Random } from '../../core/random/random.ts';
import { canvasKernels } from './canvas.ts';
import { glKernels } from './gl/kernels.ts';

type Trial = (kernels: PixelKernels, image: RgbImage) => RgbImage | Promise<RgbImage>;

const TRIALS: Record<keyof PixelKernels, Trial> = {
  filter: (kernels, image) => resize(image, { width: 93, height: 31 }, 'bicubic', kernels),
  warp: (kernels, image) =>
    kernels.warp(image, {
      width: 70,
      height: 60,
      matrix: [56756, -32768, 900000, 32768, 56756, -700000],
    }),
  lookup: (kernels, image) => kernels.lookup(image, Uint8Array.from(range(256).reverse())),
  add: (kernels, image) =>
    kernels.add(
      image,
      new Int16Array(image.data.length).map((_, i) => (i % 301) - 150),
    ),
  paint: (kernels, image) =>
    kernels.paint(image, [{ x: -2, y: 5, width: 9, height: 7, colour: [1, 128, 254] }]),
  jpeg: (kernels, image) => kernels.jpeg(image, 60),
};

async function passes(trial: Trial, candidate: PixelKernels, image: RgbImage): Promise<boolean> {
  try {
    const found = await trial(candidate, image);
    const wanted = await trial(arrayKernels, image);
    return (
      found.data.length === wanted.data.length &&
      found.data.every((value, i) => value === wanted.data[i])
    );
  } catch {
    return false;
  }
}

/** An encoder may change its method with the quality, as Firefox's does from 90 on, so each is tried first. */
function withEachQualityTried(candidate: PixelKernels, testImage: RgbImage): PixelKernels['jpeg'] {
  const tried = new Map<number, Promise<boolean>>();
  return async (image, quality) => {
    const trial: Trial = (kernels, each) => kernels.jpeg(each, quality);
    if (!tried.has(quality)) tried.set(quality, passes(trial, candidate, testImage));
    return ((await tried.get(quality)) ? candidate : arrayKernels).jpeg(image, quality);
  };
}

/**
 * Canvas and WebGL2 kernels, each only if it gives the typed-array kernel's bytes on a test
 * picture. Privacy browsers perturb what is read from a canvas, and JPEG encoders differ.
 */
export async function browserKernels(
  allowsSoftware = false,
): Promise<{ kernels: PixelKernels; accelerated: string[] }> {
  const random = new Random(0);
  const image = {
    width: 75,
    height: 53,
    data: new Uint8Array(75 * 53 * 3).map(() => random.integer(0, 255)),
  };
  const candidate = {
    ...arrayKernels,
    ...canvasKernels,
    ...glKernels(arrayKernels, allowsSoftware),
  };
  const accelerated: (keyof PixelKernels)[] = [];
  for (const name of Object.keys(TRIALS) as (keyof PixelKernels)[]) {
    if (candidate[name] !== arrayKernels[name] && (await passes(TRIALS[name], candidate, image)))
      accelerated.push(name);
  }
  const chosen = Object.fromEntries(accelerated.map((name) => [name, candidate[name]]));
  if (accelerated.includes('jpeg')) chosen.jpeg = withEachQualityTried(candidate, image);
  return { kernels: { ...arrayKernels, ...chosen }, accelerated };
}
