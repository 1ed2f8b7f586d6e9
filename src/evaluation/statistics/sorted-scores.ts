import { justAbove } from './roc.ts';

/** An infinite score becomes the largest finite one, so that a cut can lie beyond any score. */
export function finite(score: number): number {
  return Math.abs(score) === Infinity ? Math.sign(score) * Number.MAX_VALUE : score;
}

/** The scores made {@link finite}, highest first. */
export function descending(scores: readonly number[]): Float64Array {
  const sorted = new Float64Array(scores.length);
  for (let i = 0; i < scores.length; i++) sorted[i] = finite(scores[i]);
  return sorted.sort().reverse();
}

/** How many of the {@link descending} values are strictly above `cut`. */
export function countAbove(sorted: Float64Array, cut: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] > cut) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** How many of the {@link descending} values are at or above `cut`. */
export function countFrom(sorted: Float64Array, cut: number): number {
  return countAbove(sorted, -justAbove(-cut));
}
