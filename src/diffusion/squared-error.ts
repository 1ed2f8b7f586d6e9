import { dot, weightedSum } from '../core/math/tensor.ts';

/** The mean squared error of an output from its target, and its gradient with respect to the input. */
export interface SquaredError {
  loss: number;
  gradient: Float32Array;
}

export function meanSquaredError(values: Float32Array, target: Float32Array): number {
  const error = weightedSum([
    [1, values],
    [-1, target],
  ]);
  return dot(error, error) / error.length;
}

/** With the gradient with respect to `values` themselves. */
export function squaredError(values: Float32Array, target: Float32Array): SquaredError {
  const gradient = weightedSum([
    [2 / values.length, values],
    [-2 / values.length, target],
  ]);
  return { loss: meanSquaredError(values, target), gradient };
}
