import { InputError } from '../core/errors.ts';
import type { RgbImage } from '../core/image.ts';
import type { Method } from '../core/method.ts';

/** A measure of how close an image is to a reference of the same size. */
export interface Metric extends Method {
  unit: string;
  higherIsBetter: boolean;
  /** Raise this when the value changes, so that stored results are not reused. Default 1. */
  version?: number;
  measure(image: RgbImage, reference: RgbImage): number | Promise<number>;
}

export function checkSameSize(image: RgbImage, reference: RgbImage): void {
  if (image.width === reference.width && image.height === reference.height) return;
  throw new InputError(
    `the image is ${image.width}×${image.height} but its reference is ` +
      `${reference.width}×${reference.height}. Resize one to match the other.`,
  );
}
