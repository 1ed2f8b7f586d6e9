import type { z } from 'zod';
import { InputError } from '../../core/errors.ts';
import { LIMITS } from '../../core/limits.ts';
import { roundHalfEven } from '../../core/math/numbers.ts';
import { crop, fromPlanes, type RgbImage, toPlanes } from '../../core/media/image.ts';
import { posterOf } from '../../core/media/media.ts';
import { fitImage, paddedBox } from '../../core/pixels/fit.ts';
import type { PixelKernels } from '../../core/pixels/kernels.ts';
import { resize } from '../../core/pixels/resize.ts';
import { mapTiles } from '../../core/pixels/tiles.ts';
import { choice, fields, integer, number, text } from '../../core/settings/schema.ts';
import { decodeLatent } from '../../diffusion/media.ts';
import type { Networks } from '../../diffusion/networks.ts';
import { sample } from '../../diffusion/sample.ts';
import type { GenerationSettings } from '../../diffusion/settings.ts';
import { NEURAL_CODEC } from '../../networks/helpers/catalogue.ts';
import { imageTensor, UNIT } from '../../networks/helpers/tensors.ts';
import { type AttackContext, type AttackResources, WAVES } from '../attack.ts';
import { modelName, modelTool } from '../attacker-weights.ts';
import { defineAttack } from '../define.ts';

export const modelFit = choice(
  ['stretch', 'pad', 'tile'],
  "How a picture of another size goes through the model: scaled to the model's size and back, by stretching or with grey bars, or unscaled in tiles. Default: stretch.",
).optional();

export type ModelFit = z.output<typeof modelFit>;

/** Encodes the image at the model's size, changes the latent, and brings the picture back to its own size. */
export async function throughLatent(
  image: RgbImage,
  networks: Networks,
  { fit = 'stretch', kernels }: { fit: ModelFit; kernels: PixelKernels },
  change: (latent: Float32Array) => Float32Array | Promise<Float32Array>,
): Promise<RgbImage> {
  const roundTrip = async (fitted: RgbImage): Promise<RgbImage> =>
    posterOf(await decodeLatent(networks, await change(await networks.encode(toPlanes(fitted)))));
  if (fit === 'tile') return mapTiles(image, networks.size, roundTrip);
  const changed = await roundTrip(fitImage(image, networks.size, fit, 'bicubic', kernels));
  const content = fit === 'pad' ? crop(changed, paddedBox(image, networks.size)) : changed;
  return resize(content, image, 'bicubic', kernels);
}

export const purifying = {
  prompt: text(LIMITS.promptLength, 'What the model is told. There is no guidance.').default(''),
  model: modelName,
  fit: modelFit,
};

/** The timestep that a strength noises to, and the unguided sampling that comes back from it. */
export function purificationRoute(
  { networks, generation, inversion }: Awaited<ReturnType<AttackResources['model']>>,
  strength: number,
): { timestep: number; generation: GenerationSettings } {
  // The strength gives the timestep directly. Rounding it to the sampler's grid would make many strengths equal.
  const timestep = strength * (networks.model.schedule.config.num_train_timesteps - 1);
  const steps = Math.max(1, roundHalfEven(inversion.num_inference_steps * strength));
  return { timestep, generation: { ...generation, guidance_scale: 1, num_inference_steps: steps } };
}

async function purify(
  image: RgbImage,
  {
    purification_strength,
    prompt,
    model,
    fit,
  }: { purification_strength: number; prompt: string; model?: string; fit?: ModelFit },
  { resources, random, kernels }: AttackContext,
): Promise<RgbImage> {
  const opened = await resources.model(model);
  const { networks } = opened;
  const { timestep, generation: settings } = purificationRoute(opened, purification_strength);
  return throughLatent(image, networks, { fit, kernels }, (clean) =>
    sample(networks, {
      noise: random.normals(clean.length),
      prompt,
      settings,
      random,
      tick: resources.tick,
      from: { timestep, clean },
    }),
  );
}

export const purificationStrength = number(
  0.001,
  1,
  'How far the latent is noised, as a share of the timesteps: 0.06 is timestep 60 of 1,000.',
);
const ZHAO = 'Zhao et al., arXiv:2306.01953';
export const REGENERATION = {
  citation: ZHAO,
  storesOutput: true,
  modelFit: 'stretch',
  toolOf: modelTool,
} as const;

export const diffusionPurification = defineAttack({
  ...REGENERATION,
  name: 'DiffusionPurification',
  version: 2,
  title: 'Regeneration',
  summary: 'Adds noise to the latent and lets a diffusion model take it away again.',
  parameters: fields({ purification_strength: purificationStrength.default(0.3), ...purifying }),
  apply: purify,
});

export const rinsing = defineAttack({
  ...REGENERATION,
  name: 'Rinsing',
  version: 2,
  title: 'Rinsing',
  summary: 'Regenerates the picture several times over.',
  citation: WAVES,
  parameters: fields({
    rounds: integer(1, 16, 'How many times.').default(2),
    purification_strength: purificationStrength.default(0.1),
    ...purifying,
  }),
  async apply(image, settings, context) {
    let result = image;
    for (let round = 0; round < settings.rounds; round++)
      result = await purify(result, settings, context);
    return result;
  },
});

export const neuralCodecCompression = defineAttack({
  citation: ZHAO,
  storesOutput: true,
  name: 'NeuralCodecCompression',
  title: 'Neural codec',
  summary:
    'Runs the ONNX codec that is loaded as the network "codec", on sides rounded down to multiples of 64.',
  parameters: fields({}),
  needs: NEURAL_CODEC,
  toolOf: async (_settings, helpers) =>
    `codec ${(await helpers.open(NEURAL_CODEC)).identity.slice(0, 8)}`,
  async apply(image, _settings, { resources, kernels }) {
    const [width, height] = [image.width, image.height].map((side) =>
      Math.max(64, side - (side % 64)),
    );
    const input = imageTensor(resize(image, { width, height }, 'bicubic', kernels), UNIT);
    const output = await resources.helpers.run(NEURAL_CODEC, { inputs: [input] });
    if (output.length !== input.data.length)
      throw new InputError(
        "the codec's first output is not an image of the input's size. Export it again.",
      );
    return resize(
      fromPlanes(
        output.map((value) => 2 * value - 1),
        width,
        height,
      ),
      image,
      'bicubic',
      kernels,
    );
  },
});
