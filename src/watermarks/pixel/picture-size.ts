import { PictureError } from '../../core/errors.ts';
import type { RgbImage } from '../../core/media/image.ts';

const SMALLEST_SIDE = 256;

/** invisible-watermark refuses a smaller area than this with each of its methods. */
export function checkMarkable({ width, height }: RgbImage): void {
  if (width * height >= SMALLEST_SIDE ** 2) return;
  throw new PictureError(
    `${width}×${height} pixels is too small to mark. ` +
      `Use a picture with at least the area of ${SMALLEST_SIDE}×${SMALLEST_SIDE}.`,
  );
}
