/** Edits that replace one rectangle of the picture, and leave every other byte as it is. */

import { crop, type RgbImage } from '../../core/media/image.ts';
import { fitImage } from '../../core/pixels/fit.ts';
import type { PixelKernels } from '../../core/pixels/kernels.ts';
import { resize } from '../../core/pixels/resize.ts';
import { mapTiles } from '../../core/pixels/tiles.ts';
import { fields, number } from '../../core/settings/schema.ts';
import type { Networks } from '../../diffusion/networks.ts';
import { sample } from '../../diffusion/sample.ts';
import type { Level } from '../../diffusion/schedule.ts';
import { modelOrAutoencoderName, standaloneAutoencoder } from '../attacker-weights.ts';
import { defineAttack } from '../define.ts';
import { maskOf, pasteSoftly, randomRegion } from '../region.ts';
import { autoencoderRoundTrip } from './autoencoder.ts';
import {
  type ModelFit,
  modelFit,
  purificationRoute,
  purificationStrength,
  purifying,
  REGENERATION,
  throughLatent,
} from './regeneration.ts';

const area = number(0, 1, 'Share of the area that is replaced.').default(0.25);

const REGION_NOTE =
  'One rectangle at a random place is replaced, with a soft edge, and every other byte stays. The rectangle follows no object, and is not aimed at the mark.';

/** Above this, a cell of the latent is inside the mask. Padding is mid-grey, and so outside. */
const INSIDE = 160;

/** For each latent that `throughLatent` will give, in order, whether each of its cells is redrawn. */
async function latentMasks(
  mask: RgbImage,
  { size, latentShape: [, height, width] }: Networks,
  fit: NonNullable<ModelFit>,
  kernels: PixelKernels,
): Promise<boolean[][]> {
  const masks: boolean[][] = [];
  const add = async (fitted: RgbImage): Promise<RgbImage> => {
    const { data } = resize(fitted, { width, height }, 'bilinear', kernels);
    masks.push(Array.from({ length: width * height }, (_, cell) => data[3 * cell] > INSIDE));
    return fitted;
  };
  if (fit === 'tile') await mapTiles(mask, size, add);
  else await add(fitImage(mask, size, fit, 'bilinear', kernels));
  return masks;
}

export const localRegeneration = defineAttack({
  ...REGENERATION,
  name: 'LocalRegeneration',
  title: 'Local regeneration',
  showsCost: true,
  summary:
    'Lets a diffusion model redraw one rectangle so that it fits the rest, which stays as it is.',
  citation: 'After Avrahami, Fried and Lischinski, Blended Latent Diffusion, arXiv:2206.02779',
  parameters: fields({
    area,
    purification_strength: purificationStrength.default(0.75),
    ...purifying,
  }),
  notes: () => [
    REGION_NOTE,
    'An ordinary diffusion model denoises the rectangle without guidance, while the rest of the latent is reset to the noised original before each step. It is no model trained for inpainting or for following instructions. Unlike Blended Latent Diffusion, it does not shrink the mask, tune the decoder or rank several results.',
  ],
  async apply(image, settings, { resources, random, kernels }) {
    const { purification_strength, prompt, model, fit = 'stretch' } = settings;
    const box = randomRegion(image, settings.area, random);
    if (box.width === 0 || box.height === 0) return image;
    const opened = await resources.model(model);
    const { networks } = opened;
    const { timestep, generation } = purificationRoute(opened, purification_strength);
    const masks = await latentMasks(maskOf(image, box), networks, fit, kernels);
    const redrawn = await throughLatent(image, networks, { fit, kernels }, (clean) => {
      const mask = masks.shift() as boolean[];
      if (!mask.includes(true)) return clean;
      const noise = random.normals(clean.length);
      const keepOutside = (latent: Float32Array, { alpha, sigma }: Level): Float32Array =>
        latent.map((value, i) =>
          mask[i % mask.length] ? value : alpha * clean[i] + sigma * noise[i],
        );
      return sample(networks, {
        noise,
        prompt,
        settings: generation,
        random,
        tick: resources.tick,
        from: { timestep, clean },
        beforeStep: keepOutside,
      });
    });
    return pasteSoftly(image, crop(redrawn, box), box);
  },
});

export const localRoundTrip = defineAttack({
  ...REGENERATION,
  name: 'LocalRoundTrip',
  title: 'Local autoencoder',
  showsCost: true,
  summary: "Encodes and decodes one rectangle with a diffusion model's autoencoder.",
  citation: `After ${REGENERATION.citation}`,
  parameters: fields({ area, model: modelOrAutoencoderName, fit: modelFit }),
  usesAutoencoderAlone: true,
  passes: () => 1,
  notes: () => [
    REGION_NOTE,
    'The rectangle goes through an autoencoder and no denoiser, so it keeps its content and loses only fine detail. An autoencoder alone sees only the rectangle, and that of a model sees the whole picture.',
  ],
  async apply(image, { area, ...settings }, context) {
    const box = randomRegion(image, area, context.random);
    if (box.width === 0 || box.height === 0) return image;
    const roundTrip = async (part: RgbImage): Promise<RgbImage> =>
      autoencoderRoundTrip.apply(part, settings, context);
    const isAlone = await standaloneAutoencoder(settings.model, box, context.resources.helpers);
    const patch = isAlone ? await roundTrip(crop(image, box)) : crop(await roundTrip(image), box);
    return pasteSoftly(image, patch, box);
  },
});
