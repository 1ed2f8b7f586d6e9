import type { z } from 'zod';
import { LIMITS } from '../core/limits.ts';
import { type Fit, FITS } from '../core/pixels/fit.ts';
import { choice, fields, integer, number, text } from '../core/settings/schema.ts';
import { type SamplerName, SAMPLERS } from './samplers.ts';

const side = (description: string): z.ZodNumber =>
  integer(16, 2048, description).refine((pixels) => pixels % 8 === 0, 'must be a multiple of 8.');

/** Whatever is left out takes the model's default. */
export const generationSchema = fields({
  num_inference_steps: integer(1, 999, 'Denoising steps.'),
  guidance_scale: number(0, 50, 'How hard the prompt steers. At 1 or below there is no guidance.'),
  sampler: choice(Object.keys(SAMPLERS) as SamplerName[], 'How each step is taken.'),
  negative_prompt: text(LIMITS.promptLength, 'What guidance steers away from.'),
  width: side('Width in pixels.'),
  height: side('Height in pixels.'),
  num_frames: integer(2, 64, 'Frames of a clip. Video models only.'),
  fps: number(1, 120, 'Frames per second of a clip. Video models only.'),
}).partial();

/** A plugin decides the size of its model's pictures, which a finished run then records. */
export const pluginGenerationSchema = fields({
  ...generationSchema.shape,
  width: integer(1, LIMITS.imageSide, 'Width in pixels.').optional(),
  height: integer(1, LIMITS.imageSide, 'Height in pixels.').optional(),
  num_frames: integer(2, LIMITS.frames, 'Frames of a clip.').optional(),
});

type Given = z.output<typeof generationSchema>;
type OfVideo = 'num_frames' | 'fps';
export type GenerationSettings = Required<Omit<Given, OfVideo>> & Pick<Given, OfVideo>;

export const inversionSchema = fields({
  num_inference_steps: integer(1, 999, 'Inversion steps.').optional(),
  refinement_steps: integer(0, 20, 'Fixed-point corrections of each inversion step.').default(0),
  decoder_steps: integer(0, 100, "Corrections of the encoder's latent by the decoder.").default(0),
  fit: choice(
    FITS,
    "How a picture of another shape is brought to the model's size. Default: crop.",
  ).optional(),
});

export type InversionSettings = Required<Omit<z.output<typeof inversionSchema>, 'fit'>> & {
  fit?: Fit;
};

export interface Size {
  width: number;
  height: number;
  /** Set for a video model. */
  num_frames?: number;
}

/** `defaults`, with every value that `given` defines put in its place. */
export function withDefaults<T extends object>(defaults: T, given: Partial<T> = {}): T {
  const defined = Object.entries(given).filter(([, value]) => value !== undefined);
  return { ...defaults, ...Object.fromEntries(defined) };
}
