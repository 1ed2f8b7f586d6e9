import { dot } from './tensor.ts';

/** Features are summed as whole multiples of 1 / this. Such sums are exact, so their order changes nothing. */
const RESOLUTION = 2 ** 16;

/** Its decision value, `weights` · features + `bias`, is above zero for the positive class. */
export interface LinearClassifier {
  weights: Float32Array;
  bias: number;
}

export function decisionOf({ weights, bias }: LinearClassifier, features: Float32Array): number {
  return dot(weights, features) + bias;
}

/** The mean of vectors that are given one at a time, and not kept. */
export class Centroid {
  #sums?: Float64Array;
  #count = 0;

  get count(): number {
    return this.#count;
  }

  add(features: Float32Array): void {
    this.#sums ??= new Float64Array(features.length);
    const sums = this.#sums;
    for (let i = 0; i < sums.length; i++) sums[i] += Math.round(features[i] * RESOLUTION);
    this.#count++;
  }

  mean(): Float64Array {
    return (this.#sums ?? new Float64Array()).map((sum) => sum / (RESOLUTION * this.#count));
  }
}

/** As scikit-learn's NearestCentroid. The decision value is half the difference of the squared distances. */
export function nearestCentroid(positive: Centroid, negative: Centroid): LinearClassifier {
  const [high, low] = [positive.mean(), negative.mean()];
  const weights = new Float32Array(high.map((value, i) => value - low[i]));
  return { weights, bias: -(dot(weights, high) + dot(weights, low)) / 2 };
}
