/** Whether recovered noise is enough like white noise of unit power for a detector's verdict to hold. */

import { centredSpectrum } from '../../core/math/fft.ts';
import { dot, type LatentShape } from '../../core/math/tensor.ts';

/** Wide enough for all that the pocket models generate; bench/detection/assumptions.ts measures that. */
const LEAST_POWER = 0.1;
const MOST_POWER = 6;
const LEAST_FLATNESS = 0.15;
/** The limit is lower for a latent from the middle of sampling, which still holds much of the picture. */
const LEAST_FLATNESS_DURING_SAMPLING = 0.025;
/** A picture of noise inverts to noise that lacks low frequencies, which is what Tree-Ring's zeros look for. */
const LEAST_NEIGHBOUR_CORRELATION = -0.1;

/** The share of the mean power that an empty bin counts as, so that a mark's own hole weighs little. */
const FLOOR = 1e-3;
const EULER_GAMMA = 0.5772156649;

/** The geometric mean of the power spectrum over its arithmetic mean, scaled to be 1 for white noise. */
export function spectralFlatness(latent: Float32Array, [, height, width]: LatentShape): number {
  const area = height * width;
  const meanPower = (area * dot(latent, latent)) / latent.length;
  let total = 0;
  for (let start = 0; start < latent.length; start += area) {
    const { re, im } = centredSpectrum(latent.subarray(start, start + area), height, width);
    for (let i = 0; i < area; i++) total += Math.log(FLOOR + (re[i] ** 2 + im[i] ** 2) / meanPower);
  }
  return Math.exp(total / latent.length + EULER_GAMMA);
}

/** The correlation of each value with those to its right and below it. */
function neighbourCorrelation(latent: Float32Array, [, height, width]: LatentShape): number {
  let total = 0;
  for (let i = 0; i < latent.length; i++) {
    if ((i + 1) % width > 0) total += latent[i] * latent[i + 1];
    if ((i + width) % (height * width) >= width) total += latent[i] * latent[i + width];
  }
  return total / (2 * dot(latent, latent));
}

/** A sentence on how `latent` breaks what detectors assume, if it does. A clip's frames count together. */
export function latentWarning(
  latent: Float32Array,
  shape: LatentShape,
  latentHook: boolean,
): string | undefined {
  const power = dot(latent, latent) / latent.length;
  const times = `${Number(power.toPrecision(2))} times the power that the test assumes`;
  if (power < LEAST_POWER)
    return `The recovered noise has only ${times}, as in a flat or faint picture, so the verdict cannot be trusted.`;
  if (power > MOST_POWER)
    return `The recovered noise has ${times}, as in a saturated or harshly patterned picture, so the verdict cannot be trusted.`;
  if (
    spectralFlatness(latent, shape) < (latentHook ? LEAST_FLATNESS_DURING_SAMPLING : LEAST_FLATNESS)
  )
    return 'The recovered noise is far from the white noise that the test assumes, as in a flat, smooth or regular picture, so the verdict cannot be trusted.';
  if (neighbourCorrelation(latent, shape) < LEAST_NEIGHBOUR_CORRELATION)
    return 'The recovered noise has weaker low frequencies than the white noise that the test assumes, as in a very noisy picture, so the verdict cannot be trusted.';
  return undefined;
}
