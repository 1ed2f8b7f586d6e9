import { mean } from '../../core/math/numbers.ts';
import { logStudentTail } from '../../core/math/log-tails.ts';

export function dot(a: Float64Array, b: Float64Array): number {
  return a.reduce((total, value, i) => total + value * b[i], 0);
}

export function centred(values: Float64Array): Float64Array {
  const centre = mean(values);
  return values.map((value) => value - centre);
}

export interface ResidualNoise {
  /** The degrees of freedom that are left once the slope is fitted. */
  freedom: number;
  /** The least variance that is granted to a value, however well the line fits. */
  floor: number;
}

/** Student's t for the slope of `values` on `signs`, along a line through zero. */
export function slopeT(
  values: Float64Array,
  signs: Float64Array,
  { freedom, floor }: ResidualNoise,
): number {
  const along = dot(values, signs) / Math.sqrt(dot(signs, signs));
  const variance = (dot(values, values) - along * along) / freedom;
  return along / Math.sqrt(Math.max(variance, floor));
}

/** The logarithm of the one-sided p-value of that slope. */
export function logPOfSlope(
  values: Float64Array,
  signs: Float64Array,
  noise: ResidualNoise,
): number {
  const freedom = Math.max(1, noise.freedom);
  return logStudentTail(slopeT(values, signs, { ...noise, freedom }), freedom);
}
