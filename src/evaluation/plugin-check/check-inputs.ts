import { InputError, withErrorContext } from '../../core/errors.ts';
import type { Platform } from '../../core/host/platform.ts';
import { range } from '../../core/math/numbers.ts';
import type { Clip } from '../../core/media/clip.ts';
import { crop, paste, type RgbImage } from '../../core/media/image.ts';
import { decodeMedia, mostFrames, posterOf } from '../../core/media/media.ts';
import { flatten } from '../../core/media/transparency.ts';
import { resize } from '../../core/pixels/resize.ts';
import { lazy } from '../../core/queue.ts';
import { randomFor } from '../../core/random/random.ts';
import { PHOTOGRAPHS } from '../../datasets/photographs.ts';
import { loadPictureSet } from '../../datasets/picture-set.ts';
import { loadDataset, parseDataset } from '../../datasets/spec.ts';
import { DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
import { latentShapeOf, mediaKindOf } from '../../diffusion/model.ts';
import { openAnyModel } from '../../diffusion/open-model.ts';
import type { CheckInputs } from './check-plugin.ts';

export const CHECK_SAMPLES = 48;
const SIDE = 512;
const CLIP_FRAMES = 10;

export interface CheckInputOptions {
  samples?: number;
  /** A folder of unmarked pictures, which are used at their own size. Default: the built-in photographs. */
  pictures?: string;
  /** Gives the shape of a latent watermark's noise. */
  model?: string;
}

/** A random square of the picture, so that a picture that is used again meets the key afresh. */
function randomView(image: RgbImage, sample: number, { kernels }: Platform): RgbImage {
  const random = randomFor({ seed: 0, sample }, 'plugin check');
  const shorter = Math.min(image.width, image.height);
  const side = random.integer(Math.ceil(0.6 * shorter), shorter);
  const x = random.integer(0, image.width - side);
  const y = random.integer(0, image.height - side);
  const square = crop(image, { x, y, width: side, height: side });
  return resize(square, { width: SIDE, height: SIDE }, 'bilinear', kernels);
}

/** The picture rolled along its rows and columns, which does the same and keeps its size. */
function rolled(image: RgbImage, sample: number): RgbImage {
  const { data } = image;
  const shift = 3 * randomFor({ seed: 0, sample }, 'plugin check').integer(0, data.length / 3 - 1);
  return { ...image, data: data.map((_, i) => data[(i + shift) % data.length]) };
}

/** A clip whose view moves to the right by a pixel a frame. */
function panAcross(image: RgbImage): Clip {
  const count = Math.min(CLIP_FRAMES, image.width, mostFrames(image.width, image.height));
  // The width stays, since a method may need a multiple of some number.
  const frames = range(count).map((x) => {
    const frame = { ...image, data: image.data.slice() };
    paste(frame, crop(image, { x, y: 0, width: image.width - x, height: image.height }), {
      x: 0,
      y: 0,
    });
    return frame;
  });
  return { frames, fps: 10 };
}

/** Each input is loaded only if a method needs it. */
export function checkInputs(platform: Platform, options: CheckInputOptions = {}): CheckInputs {
  const { samples = CHECK_SAMPLES, pictures = PHOTOGRAPHS, model = DEFAULT_MODEL } = options;
  const set = lazy(() => loadPictureSet({ unmarked: pictures, marked: {} }, samples, platform));
  const dataset = lazy(() => loadDataset(parseDataset({ max_samples: samples }), platform));
  let last: { index: number; image: RgbImage } | undefined;
  async function picture(index: number): Promise<RgbImage> {
    if (last?.index === index) return last.image;
    const { pairs } = await set();
    const { path, file } = pairs[index % pairs.length].unmarked;
    const whole = await withErrorContext(path, async () =>
      flatten(posterOf(await decodeMedia(await file.bytes(), platform))),
    );
    if (pictures === PHOTOGRAPHS) last = { index, image: randomView(whole, index, platform) };
    else last = { index, image: index < pairs.length ? whole : rolled(whole, index) };
    return last.image;
  }
  return {
    platform,
    samples,
    picture,
    clip: async (index) => panAcross(await picture(index)),
    async prompt(index) {
      const { prompts } = await dataset();
      return prompts[index % prompts.length];
    },
    latentShape: lazy(async () => {
      const opened = await openAnyModel(model, platform);
      if (mediaKindOf(opened) === 'image') return latentShapeOf(opened, opened.defaults);
      throw new InputError(`${model} makes video, but plugins mark images. Name an image model.`);
    }),
  };
}
