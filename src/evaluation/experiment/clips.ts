/** Experiments whose samples are clips. */

import { InputError } from '../../core/errors.ts';
import type { PictureSet } from '../../datasets/picture-set.ts';
import { hasOwnGenerator, needsInversion } from '../../watermarks/methods.ts';
import type { Experiment } from './experiment.ts';

/** Writes down that a folder proved to hold clips, since a report is made without the folder. */
export function withMediaOf(experiment: Experiment, set?: PictureSet): Experiment {
  const { pictures } = experiment;
  if (!pictures || set?.media !== 'video') return experiment;
  const latent = experiment.watermarks.find(needsInversion);
  if (latent)
    throw new InputError(
      `watermark ${latent.label} reads single images, but ${pictures.unmarked} holds clips. Choose a pixel watermark.`,
    );
  return { ...experiment, pictures: { ...pictures, media: 'video' } };
}

export function checkVideoModelWatermarks({ watermarks }: Pick<Experiment, 'watermarks'>): void {
  const drawing = watermarks.find(hasOwnGenerator);
  if (drawing)
    throw new InputError(
      `watermark ${drawing.label} draws single images, but the model makes video. Choose an image model.`,
    );
}
