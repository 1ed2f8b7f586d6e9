/** The forms that a picture may have had when it was marked. */

import { formatList } from '../../../core/formats/display.ts';
import { type Box, crop, type RgbImage } from '../../../core/media/image.ts';
import { formatSize, type ImageSize, isSameSize } from '../../../core/pixels/fit.ts';
import { arrayKernels } from '../../../core/pixels/kernels.ts';
import { resize } from '../../../core/pixels/resize.ts';
import type { OnProgress } from '../../../core/progress.ts';
import { type PicturePart, wholeOf } from '../examiner.ts';
import { align, type Alignment } from './align.ts';
import { insideBorders } from './border.ts';
import { type Orientation, ORIENTATIONS, upright, uprightSize } from './orientations.ts';

export interface Trial {
  /** What this form undoes, in words. Absent for the picture as it was given. */
  undone?: string;
  /** With a `side`, only a central square of at most that size. */
  part(side?: number): PicturePart;
}

function centreOf({ width, height }: ImageSize, side = Infinity): Box {
  const size = { width: Math.min(width, side), height: Math.min(height, side) };
  return { x: (width - size.width) >> 1, y: (height - size.height) >> 1, ...size };
}

function changesOf(image: RgbImage, frame: Box, { name }: Orientation): string[] {
  const border = `a border around ${formatSize(frame)} pixels`;
  return [...(isSameSize(frame, image) ? [] : [border]), ...(name ? [name] : [])];
}

function turnedTrial(image: RgbImage, frame: Box, orientation: Orientation): Trial {
  const changes = changesOf(image, frame, orientation);
  const whole = uprightSize(frame, orientation);
  return {
    undone: changes.length > 0 ? formatList(changes) : undefined,
    part(side) {
      if (changes.length === 0 && side === undefined) return wholeOf(image);
      const box = centreOf(whole, side);
      return { image: upright(image, frame, orientation, box), x: box.x, y: box.y, whole };
    },
  };
}

/** It takes only the original's size, so that none of the original's pixels can reach the detector. */
function alignedTrial(image: RgbImage, found: Alignment, whole: ImageSize): Trial {
  const { frame, orientation, box } = found;
  const size = uprightSize(frame, orientation);
  const changes = [
    ...changesOf(image, frame, orientation),
    ...(isSameSize(size, box) ? [] : [`scaling from ${formatSize(box)} to ${formatSize(size)}`]),
    ...(isSameSize(box, whole) ? [] : [`a crop to ${formatSize(box)} at (${box.x}, ${box.y})`]),
  ];
  let restored: RgbImage | undefined;
  return {
    undone: changes.length > 0 ? formatList(changes) : undefined,
    part(side) {
      restored ??= resize(upright(image, frame, orientation), box, 'bicubic', arrayKernels);
      const centre = centreOf(box, side);
      const pixels = side === undefined ? restored : crop(restored, centre);
      return { image: pixels, x: box.x + centre.x, y: box.y + centre.y, whole };
    },
  };
}

export interface Trials {
  given: Trial;
  /** Each turn and mirror, with and without any border. */
  turned: Trial[];
  /** The picture in its place in the original. Absent if there is no original, or the two do not match. */
  aligned?: Trial;
}

export async function trialsOf(
  image: RgbImage,
  original?: RgbImage,
  onProgress?: OnProgress,
): Promise<Trials> {
  const frames = [centreOf(image), ...insideBorders(image)];
  const [given, ...turned] = frames.flatMap((frame) =>
    ORIENTATIONS.map((orientation) => turnedTrial(image, frame, orientation)),
  );
  const found = original && (await align(image, frames, original, onProgress));
  if (!found) return { given, turned };
  const { width, height } = original;
  return { given, turned, aligned: alignedTrial(image, found, { width, height }) };
}
