/** Kinds of pixel noise. Like NumPy's cast to bytes, they clip and then drop the fraction. */

import { clamp, range } from '../../core/math/numbers.ts';
import { poissonMass } from '../../core/math/statistics.ts';
import type { RgbImage } from '../../core/media/image.ts';
import type { AttackContext } from '../attack.ts';

/** Replaces each channel value by `noisy(value)`. */
function perturb(
  image: RgbImage,
  context: AttackContext,
  noisy: (value: number) => number,
): RgbImage {
  const offsets = new Int16Array(image.data.length);
  for (let i = 0; i < offsets.length; i++) {
    offsets[i] = Math.floor(clamp(noisy(image.data[i]), 0, 255)) - image.data[i];
  }
  return context.kernels.add(image, offsets);
}

export function addGaussian(image: RgbImage, sigma: number, context: AttackContext): RgbImage {
  const { random } = context;
  return perturb(image, context, (value) => value + sigma * random.normal());
}

export function addSpeckle(image: RgbImage, sigma: number, context: AttackContext): RgbImage {
  return perturb(image, context, (value) => value + value * (sigma * context.random.normal()));
}

/** Turns half of `share` of the pixels white, then as many black. */
export function addSaltAndPepper(image: RgbImage, share: number, context: AttackContext): RgbImage {
  const { width, height } = image;
  const count = Math.floor(share * (width * height) * 0.5);
  const offsets = new Int16Array(image.data.length);
  for (const offset of [255, -255]) {
    for (const row of range(count).map(() => context.random.integer(0, height - 1))) {
      const start = 3 * (row * width + context.random.integer(0, width - 1));
      offsets.fill(offset, start, start + 3);
    }
  }
  return context.kernels.add(image, offsets);
}

/** Shot noise, where white is as many photons as the image has levels (as in scikit-image). */
export function addPoisson(image: RgbImage, context: AttackContext): RgbImage {
  const photons = 2 ** Math.ceil(Math.log2(new Set(image.data).size));
  const distributions = range(256).map((value) => {
    let total = 0;
    return Float64Array.from(
      range(photons),
      (k) => (total += poissonMass(k, (photons * value) / 255)),
    );
  });
  return perturb(image, context, (value) => {
    const cumulative = distributions[value];
    const draw = context.random.uniform();
    // Counts above `photons` would be clipped to white anyway.
    let low = 0;
    let high = photons;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (cumulative[middle] > draw) high = middle;
      else low = middle + 1;
    }
    return (255 * low) / photons;
  });
}
