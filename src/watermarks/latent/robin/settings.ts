import { z } from 'zod';
import { hashOf } from '../../../core/formats/hash.ts';
import type { LatentShape } from '../../../core/math/tensor.ts';
import {
  choice,
  fields,
  integer,
  list,
  number,
  seed,
  text,
} from '../../../core/settings/schema.ts';
import { keyTensors, storedTensor } from '../../keys/key-tensors.ts';
import type { ModelContext } from '../../watermark.ts';

const any = (description: string): z.ZodNumber => number(-1e9, 1e9, description);

const PUBLISHED_RADIUS = 30;
/** Below this side, too few rings are left for the band. */
const SMALLEST_SIDE = 32;

/** The published radius if it fits. Otherwise the band ends as near the spectrum's edge as it does at 64×64. */
export function usualRadius([, height, width]: LatentShape): number {
  const side = Math.min(height, width);
  return side < SMALLEST_SIDE || side >= 2 * PUBLISHED_RADIUS ? PUBLISHED_RADIUS : (side >> 1) - 2;
}

export const fittedSchema = fields({
  pattern: list(any("A ring's value."), 4, 128),
  /** ROBIN's loss on the same pictures, before and after optimisation. */
  loss: list(any('A loss.'), 0, 2),
  /** These two are set by a fit with gradients. */
  gradient_steps: integer(1, 100_000, 'Steps of the fit.').optional(),
  hiding_prompt: storedTensor.optional(),
  calibration: fields({
    applies_to: text(64, 'Hash of the model and settings that the pictures were made with.'),
    pictures: integer(8, 100_000, 'How many unmarked pictures.'),
    mean: any('Their mean score.'),
    deviation: number(1e-9, 1e9, 'Its standard deviation.'),
  }),
});

export type Fitted = z.output<typeof fittedSchema>;

export const robinSchema = fields({
  w_seed: seed('Seed of the pattern that optimisation starts from.').default(999_999),
  w_channel: integer(0, 63, 'Latent channel that is marked.').default(3),
  w_up_radius: integer(5, 128, 'Outer radius of the band.').default(PUBLISHED_RADIUS),
  w_low_radius: integer(1, 124, 'Inner radius.').default(5),
  w_mask_shape: choice(['circle'], 'Shape of the marked band.').default('circle'),
  w_injection: choice(['complex'], 'How the rings are written.').default('complex'),
  watermarking_step: integer(
    0,
    49,
    'When the mark is written, counted in fiftieths of the sampling.',
  ).default(35),
  optimized_guidance_scale: number(0, 50, 'How hard the hiding prompt steers.').default(3.5),
  optimisation_steps: integer(
    0,
    10_000,
    'Steps spent on the pattern when a key is fitted.',
  ).default(60),
  gradient_steps: integer(
    4,
    100_000,
    'In place of optimisation_steps: fits the pattern and a hiding prompt with gradients, as the paper does in 2,000 steps.',
  ).optional(),
  calibration_pictures: integer(8, 1000, 'Unmarked pictures that calibrate the p-value.').default(
    32,
  ),
  threshold: number(0, 1e6, 'With l1_distance: marked below this.').default(45),
  threshold_cosine_similarity: number(0, 1, 'With cosine_similarity: marked above this.').default(
    0.5,
  ),
  threshold_p_value: number(0, 1, 'Otherwise: marked below this p-value.').default(0.01),
  detector_type: choice(
    ['correlation', 'l1_distance', 'p_value', 'cosine_similarity'],
    'What the score is: correlation with the key, minus the published L1 distance, minus log₁₀ of the χ² p-value, or the cosine of the real parts.',
  ).default('correlation'),
  fitted: fittedSchema.describe('The optimised pattern and its calibration.').optional(),
  tensors: keyTensors,
});

export type RobinSettings = z.output<typeof robinSchema>;

export const shareOf = ({ watermarking_step }: RobinSettings): number => watermarking_step / 50;

/** All that the scores of unmarked pictures depend on, besides the pattern. */
export function calibrationScope(
  settings: RobinSettings,
  { model, generation, inversion }: ModelContext,
): string {
  const { w_channel, w_up_radius, w_low_radius, watermarking_step } = settings;
  const { num_inference_steps, refinement_steps, decoder_steps } = inversion;
  const used = [
    w_channel,
    w_up_radius,
    w_low_radius,
    watermarking_step,
    num_inference_steps,
    refinement_steps,
    decoder_steps,
  ];
  return hashOf([model.identity, generation, used]).slice(0, 16);
}
