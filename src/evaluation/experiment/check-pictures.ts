import { InputError, quote, suggest } from '../../core/errors.ts';
import type { PicturesSpec } from '../../datasets/picture-set.ts';
import { abilitiesOf } from '../../watermarks/methods.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';

/** Refuses what cannot be done with folders of pictures. */
export function checkPictures(
  { marked }: PicturesSpec,
  specs: readonly WatermarkSpec[],
  detection: { calibration_negatives: number },
): void {
  const labels = specs.map(({ label }) => label);
  const stray = Object.keys(marked).find((label) => !labels.includes(label));
  if (stray !== undefined)
    throw new InputError(
      `pictures.marked has a folder for ${quote(stray)}, but no watermark has that label. ${suggest(stray, labels)}`,
    );
  for (const spec of specs) {
    const { media, canEmbed } = abilitiesOf(spec);
    if (media === 'video')
      throw new InputError(
        `${spec.label} marks video, but folders hold single pictures. Remove it.`,
      );
    if (!canEmbed && !Object.hasOwn(marked, spec.label))
      throw new InputError(
        `${spec.label} is written while a diffusion model draws, so it cannot mark a folder of pictures. Give its marked pictures in pictures.marked, or remove it.`,
      );
  }
  if (detection.calibration_negatives > 0)
    throw new InputError(
      'detection.calibration_negatives are generated, so they cannot fit a threshold for a folder of pictures. Set it to 0.',
    );
}
