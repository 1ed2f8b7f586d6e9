/** A tail that is fitted to bounded scores, such as p-values or accuracies, must not run past their bound. */

/** A rising map that takes a bound to infinity, and its inverse. */
export interface Scale {
  to(score: number): number;
  from(value: number): number;
}

/** Half the least distance between two negatives if they have ties, as counts of bits do, and otherwise 0. */
function halfStep(negatives: Float64Array): number {
  let least = Infinity;
  let ties = 0;
  for (let i = 1; i < negatives.length; i++) {
    const gap = negatives[i - 1] - negatives[i];
    if (gap === 0) ties++;
    else least = Math.min(least, gap);
  }
  return ties > 0 && Number.isFinite(least) ? least / 2 : 0;
}

/**
 * Scores between −1 and 1 end at 1, or at 0 if none is positive, as p-values are once they are
 * reversed. Other scores end at the highest marked one if a tenth of them share it, as 100% or 48 bits do.
 */
function boundOf(marked: Float64Array, negatives: Float64Array): number | undefined {
  const highest = Math.max(marked[0], negatives[0]);
  const lowest = Math.min(marked[marked.length - 1], negatives[negatives.length - 1]);
  if (lowest >= -1 && highest <= 1) return highest <= 0 ? 0 : 1;
  const isShared = marked.at(Math.ceil(marked.length / 10)) === highest;
  return isShared && highest < Number.MAX_VALUE ? highest : undefined;
}

/**
 * The logarithm of the distance to the scores' upper bound, negated, if they have one. A score that comes
 * in steps can reach its bound by chance, so that is moved out by half a step. Both lists are in descending order.
 */
export function boundedScale(marked: Float64Array, negatives: Float64Array): Scale | undefined {
  const bound = boundOf(marked, negatives);
  if (bound === undefined) return undefined;
  const end = bound + halfStep(negatives);
  return {
    to: (score) => Math.min(Number.MAX_VALUE, -Math.log(end - score)),
    from: (value) => end - Math.exp(-value),
  };
}
