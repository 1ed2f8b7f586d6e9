import { Twister } from './twister.ts';

/** Fills `swaps[i]`, for i from length − 1 down to 1, with the place that NumPy's shuffle swaps i with. */
function drawSwaps(seed: number, length: number, swaps: Int32Array): void {
  const twister = new Twister(seed);
  for (let i = length - 1; i > 0;) {
    const block = twister.nextBlock();
    for (let k = 0; k < block.length && i > 0; k++) {
      const draw = block[k] & (-1 >>> Math.clz32(i));
      swaps[i] = draw;
      // Rejection sampling without a branch: the index advances only if the draw is in range.
      i += (draw - i - 1) >> 31;
    }
  }
}

/** `numpy.random.seed(seed)`, then `permutation(length)`. */
export function permutation(seed: number, length: number): Int32Array {
  const swaps = new Int32Array(length);
  const values = new Int32Array(length).map((_, i) => i);
  drawSwaps(seed, length, swaps);
  for (let i = length - 1; i > 0; i--)
    [values[i], values[swaps[i]]] = [values[swaps[i]], values[i]];
  return values;
}

/** The first `count` values of {@link permutation}, found by undoing the swaps for them alone. */
export function permutationHead(
  seed: number,
  length: number,
  count: number,
  scratch: Int32Array,
): number[] {
  drawSwaps(seed, length, scratch);
  return Array.from({ length: count }, (_, start) => {
    let place = start;
    for (let i = 1; i < length; i++) {
      if (scratch[i] === place) place = i;
      else if (i === place) place = scratch[i];
    }
    return place;
  });
}
