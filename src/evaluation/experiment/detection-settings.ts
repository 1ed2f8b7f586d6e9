import type { z } from 'zod';
import { choice, fields, flag, integer, number } from '../../core/settings/schema.ts';
import { inversionSchema } from '../../diffusion/settings.ts';

export const source = (
  description: string,
): z.ZodEnum<{ generated: 'generated'; natural: 'natural' }> =>
  choice(['generated', 'natural'], description);

export const detectionSchema = fields({
  ...inversionSchema.shape,
  target_fpr: number(0, 1, 'False positive rate at which the true positive rate is read.').default(
    0.01,
  ),
  threshold: choice(
    ['fitted', 'p_value'],
    'fitted reads each threshold from the negatives. p_value accepts a picture whose p-value is at most target_fpr. Default: fitted.',
  ).optional(),
  protocol: choice(
    ['default', 'published'],
    "published scores every watermark as its paper does, whatever its own detector_type says. Default: each watermark's own settings.",
  ).optional(),
  search: flag(
    'Have the built-in pixel watermarks also undo a border, right-angle turns and a mirror, as Detect does.',
  ).optional(),
  attack_negatives: flag(
    'Attack unmarked pictures as well as marked ones. Forgery and averaging never touch them.',
  ).default(true),
  negatives: source("Unmarked pictures, or the dataset's photos.").default('generated'),
  calibration_negatives: integer(
    0,
    99,
    'More unmarked pictures for each sample, which alone fit the thresholds.',
  ).default(0),
  enabled: flag('Without this, only quality is measured.').default(true),
});
