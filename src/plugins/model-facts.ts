/** What a plugin's model says of itself once it is opened. Asking may load its weights. */

import { z } from 'zod';
import { InputError, PluginError } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import { sizeOf } from '../core/math/tensor.ts';
import { notesSchema, parameterSchema } from '../core/settings/plugin.ts';
import { flag, integer, list, number, text, validate } from '../core/settings/schema.ts';

/** Wan at 720p has under 5 million. */
const MOST_NOISE = 2 ** 25;
const SHAPES = '(channels, height, width), or (channels, frames, height, width) for video';

const side = integer(1, LIMITS.imageSide, 'A length.');
const factsSchema = z.object({
  noise_shape: z
    .array(side, `must be ${SHAPES}.`)
    .refine(({ length }) => length === 3 || length === 4, `must be ${SHAPES}, with no batch.`)
    .refine((shape) => sizeOf(shape) <= MOST_NOISE, `is limited to ${MOST_NOISE} values.`),
  image_size: z.tuple([side, side], 'must be (height, width).').optional(),
  num_frames: integer(2, LIMITS.frames, 'The frames of a clip.').optional(),
  fps: number(1, 120, 'Frames per second.').optional(),
  reads_prompts: flag('Whether the prompt has any effect.').default(true),
  weights_hash: text(1000, 'Changes when the weights do.').optional(),
  device: text(200, 'Where it runs.').optional(),
  notes: notesSchema.default([]),
  parameters: list(parameterSchema, 0, 64),
});

export type ModelFacts = z.output<typeof factsSchema>;

export function checkedFacts(value: unknown): ModelFacts {
  if ((Object(value) as Partial<ModelFacts>).noise_shape === undefined)
    throw new PluginError(`has no noise_shape. Give it ${SHAPES}.`);
  try {
    const facts = validate(factsSchema, value, '');
    if (facts.num_frames === undefined || facts.noise_shape.length === 4) return facts;
    throw new InputError(`num_frames needs a noise_shape of (channels, frames, height, width).`);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new PluginError(`describes itself wrongly: ${error.message}`);
  }
}
