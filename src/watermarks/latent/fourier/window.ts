import { InputError } from '../../../core/errors.ts';
import type { LatentShape } from '../../../core/math/tensor.ts';
import type { Panel } from '../../watermark.ts';
import type { Statistics } from '../detectors.ts';

/** SFW marks only the central square of this side, so that a crop takes less of the mark. */
export const WINDOW = 44;

export interface WindowMark {
  embed(window: Float32Array): Float32Array;
  measure(window: Float32Array): Statistics;
  show(window: Float32Array | undefined): Panel[];
}

/** For each value of the window, its index in the latent. */
export function windowIndices([channels, height, width]: LatentShape): Int32Array {
  if (Math.min(height, width) < WINDOW) {
    throw new InputError(
      `SFW needs a latent of at least ${WINDOW}×${WINDOW}, not ${width}×${height}. Use a larger image.`,
    );
  }
  const top = (height - WINDOW) >> 1;
  const left = (width - WINDOW) >> 1;
  return new Int32Array(channels * WINDOW ** 2).map(
    (_, i) =>
      (Math.floor(i / WINDOW ** 2) * height + top + (Math.floor(i / WINDOW) % WINDOW)) * width +
      left +
      (i % WINDOW),
  );
}

export function gather(values: ArrayLike<number>, indices: Int32Array): Float32Array {
  return Float32Array.from(indices, (index) => values[index]);
}
