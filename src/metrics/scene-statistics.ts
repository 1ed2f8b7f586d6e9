/** The natural scene statistics that NIQE and BRISQUE share. */

import gammaln from '@stdlib/math-base-special-gammaln';
import { gaussianWindow } from '../core/math/numbers.ts';
import {
  type Border,
  cropPlane,
  filterValid,
  pad,
  type Plane,
  planeOf,
  product,
} from '../core/math/planes.ts';
import type { RgbImage } from '../core/media/image.ts';

const WINDOW = gaussianWindow(7, 7 / 6);
/** MATLAB's antialiased bicubic at half size. */
const HALVING = [-3, -9, 29, 111, 111, 29, -9, -3].map((tap) => tap / 256);

/** MATLAB's `rgb2gray`. */
export function greyOf(image: RgbImage): Plane {
  const luma = planeOf(image, [0.298936021293775, 0.587043074451121, 0.114020904255103]);
  return { ...luma, data: luma.data.map(Math.round) };
}

export function halve(plane: Plane): Plane {
  const size = { width: plane.width + 7, height: plane.height + 7 };
  return filterValid(
    cropPlane(pad(plane, 4, 'symmetric'), { x: 1, y: 1, ...size }),
    HALVING,
    HALVING,
    2,
  );
}

/** Each value less its local mean, over its local deviation plus one. */
export function normalise(plane: Plane, border: Border): Plane {
  const padded = pad(plane, 3, border);
  const [means, squares] = [padded, product(padded, padded)].map(
    (each) => filterValid(each, WINDOW).data,
  );
  for (let i = 0; i < means.length; i++) {
    // In a flat area this is rounding error. Its sign counts later, as it does in the original programs.
    means[i] = (plane.data[i] - means[i]) / (Math.sqrt(Math.abs(squares[i] - means[i] ** 2)) + 1);
  }
  return { ...plane, data: means };
}

/** Products with the neighbour across, above and on each diagonal, wrapping at the edges. */
export function neighbourProducts({ width, height, data }: Plane): Float64Array[] {
  return [
    [0, 1],
    [1, 0],
    [1, 1],
    [1, -1],
  ].map(([down, right]) => {
    const result = new Float64Array(data.length);
    for (let y = 0; y < height; y++) {
      const other = ((y - down + height) % height) * width;
      for (let x = 0; x < width; x++)
        result[y * width + x] = data[y * width + x] * data[other + ((x - right + width) % width)];
    }
    return result;
  });
}

/** (E|x|)² / E[x²] of a generalised Gaussian. It rises with the shape. */
const ratioOf = (shape: number): number =>
  Math.exp(2 * gammaln(2 / shape) - gammaln(1 / shape) - gammaln(3 / shape));

/** The nearest shape among 0.2, 0.201, …, 10. */
function shapeFor(ratio: number): number {
  let low = 200;
  let high = 10_000;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (ratioOf(middle / 1000) < ratio) low = middle;
    else high = middle;
  }
  return (ratio - ratioOf(low / 1000) <= ratioOf(high / 1000) - ratio ? low : high) / 1000;
}

export interface DistributionFit {
  shape: number;
  /** Root mean squares of the negative and of the positive values. NaN if there are none. */
  left: number;
  right: number;
  /** Converts those root mean squares into the distribution's scale parameters. */
  toScale: number;
  mean: number;
  power: number;
}

/** A generalised Gaussian, by matching moments. */
export function fitDistribution(values: Float64Array, symmetric = false): DistributionFit {
  let below = 0,
    above = 0,
    negatives = 0,
    positives = 0,
    size = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    const isNegative = +(value < 0);
    const isPositive = +(value > 0);
    below += isNegative * value * value;
    above += isPositive * value * value;
    negatives += isNegative;
    positives += isPositive;
    size += Math.abs(value);
  }
  const left = Math.sqrt(below / negatives);
  const right = Math.sqrt(above / positives);
  const power = (below + above) / values.length;
  const lean = symmetric ? 1 : left / right;
  const ratio =
    (((size / values.length) ** 2 / power) * (lean ** 3 + 1) * (lean + 1)) / (lean ** 2 + 1) ** 2;
  const shape = Number.isNaN(ratio) ? NaN : shapeFor(ratio);
  const toScale = Math.exp((gammaln(1 / shape) - gammaln(3 / shape)) / 2);
  return { shape, left, right, toScale, power, mean: (right - left) * Math.sqrt(ratioOf(shape)) };
}
