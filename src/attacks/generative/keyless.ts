/** Attacks by someone who has marked pictures but not the key. */

import type { z } from 'zod';
import { InputError, PictureError } from '../../core/errors.ts';
import { LIMITS } from '../../core/limits.ts';
import { withUnitPower } from '../../core/math/tensor.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { posterOf } from '../../core/media/media.ts';
import { fields, flag, integer, number, text } from '../../core/settings/schema.ts';
import { invert } from '../../diffusion/invert.ts';
import { decodeLatent, encodeFrames } from '../../diffusion/media.ts';
import { sample } from '../../diffusion/sample.ts';
import type { AttackContext } from '../attack.ts';
import { modelName, modelTool } from '../attacker-weights.ts';
import { defineAttack } from '../define.ts';

const averaging = fields({
  num_images: integer(
    1,
    5000,
    'Marked pictures that the attacker has, and as many unmarked ones.',
  ).default(32),
  strength: number(0, 100, 'Multiplies the estimated pattern.').default(1),
  paired: flag(
    "The attacker's unmarked pictures start from the same noise as the marked ones.",
  ).default(false),
});

const AVERAGING = {
  citation: 'Yang, Ci, Song and Shou, arXiv:2406.09026',
  parameters: averaging,
  media: 'image',
  storesOutput: true,
  learns: true,
} as const;

async function addPattern(
  image: RgbImage | undefined,
  { num_images, strength, paired }: z.output<typeof averaging>,
  { resources, kernels }: AttackContext,
): Promise<RgbImage> {
  const pattern = await resources.pattern?.(num_images, paired);
  if (!pattern || !image)
    throw new InputError('it averages the pictures of a watermark. Use it in a run.');
  if (pattern.length !== image.data.length)
    throw new PictureError(
      'the picture has another size than the unmarked one. Put this step first, and give marked files the size of their originals.',
    );
  return kernels.add(
    image,
    Int16Array.from(pattern, (value) => Math.round(strength * value)),
  );
}

export const averageRemoval = defineAttack({
  ...AVERAGING,
  name: 'AverageRemoval',
  title: 'Removal by averaging',
  summary:
    'Takes the mean of other marked pictures less that of unmarked ones for the pattern, and subtracts it.',
  apply: (image, settings, context) =>
    addPattern(image, { ...settings, strength: -settings.strength }, context),
});

export const averageForgery = defineAttack({
  ...AVERAGING,
  name: 'AverageForgery',
  title: 'Forgery by averaging',
  summary: 'Adds the averaged pattern to an unmarked picture.',
  forges: true,
  apply: async (_image, settings, context) =>
    addPattern(await context.resources.unmarked?.(), settings, context),
});

export const repromptForgery = defineAttack({
  name: 'RepromptForgery',
  title: 'Forgery by reprompting',
  summary: 'Inverts one marked picture, and draws another prompt from its noise.',
  citation: 'Müller, Lukovnikov, Thietke, Fischer and Quiring, arXiv:2412.03283',
  parameters: fields({
    prompt: text(
      LIMITS.promptLength,
      "What to draw. Default: the next sample's prompt.",
    ).optional(),
    model: modelName,
  }),
  media: 'image',
  storesOutput: true,
  forges: true,
  modelFit: 'detection',
  toolOf: modelTool,
  async apply(image, { prompt, model }, { resources, random, kernels }) {
    const { networks, generation, inversion } = await resources.model(model);
    const { tick } = resources;
    const [noise] = await invert(
      networks,
      await encodeFrames(networks, [image], kernels, { fit: inversion.fit }),
      inversion,
      tick,
    );
    const request = {
      noise: withUnitPower(noise),
      prompt: prompt ?? resources.otherPrompt,
      settings: generation,
      random,
      tick,
    };
    return posterOf(await decodeLatent(networks, await sample(networks, request)));
  },
});
