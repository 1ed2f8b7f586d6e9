import { InputError, quote, suggest } from '../../core/errors.ts';
import type { PicturesSpec } from '../../datasets/picture-set.ts';
import { abilitiesOf } from '../../watermarks/methods.ts';
import { randomMessageLength, targetPsnrOf } from '../../watermarks/run-settings.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';

function checkMarkedElsewhere(spec: WatermarkSpec): void {
  const subject = `the pictures of ${spec.label} in pictures.marked are marked already`;
  if (randomMessageLength(spec))
    throw new InputError(
      `${subject}, so Tidemark cannot draw their messages. Give the bits or message that they carry, without random_message.`,
    );
  if (targetPsnrOf(spec) !== undefined)
    throw new InputError(`${subject}, so target_psnr cannot tune them. Give their strength.`);
}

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
    if (Object.hasOwn(marked, spec.label)) checkMarkedElsewhere(spec);
    const { media, canEmbed } = abilitiesOf(spec);
    if (media === 'video')
      throw new InputError(
        `${spec.label} marks video while a model draws it, and cannot run on folders. Remove it, or choose a pixel watermark.`,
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
