/** The swaps of NumPy's shuffle. A PRC key takes 185 million draws for them, so they are made in WebAssembly. */

import { WasmModule } from '../math/wasm.ts';
import { WASM } from './shuffle-swaps-wasm.ts';
import { seedTwister, SIZE } from './twister.ts';

/** The address of the swaps, after the twister's state, its next state and its outputs. */
const SWAPS = 3 * 4 * SIZE;

const kernel = new WasmModule<{
  twist(): void;
  drawSwaps(at: number, end: number, mask: number, index: number): number;
}>(WASM);

/** For each place but the first, the place that it is swapped with, last place first. The next call overwrites them. */
export function shuffleSwaps(seed: number, length: number): Int32Array {
  const { twist, drawSwaps } = kernel.exports;
  const words = new Int32Array(kernel.reserve(SWAPS + 4 * length));
  seedTwister(words, seed);
  for (let index = length - 1; index > 0; words.copyWithin(0, SIZE, 2 * SIZE)) {
    twist();
    for (let used = 0; used < SIZE && index > 0;) {
      // The mask holds until the index falls to half of it, which takes at least so many draws.
      const mask = -1 >>> Math.clz32(index);
      const end = Math.min(SIZE, used + index - (mask >> 1));
      index = drawSwaps(4 * used, 4 * end, mask, index);
      used = end;
    }
  }
  return words.subarray(SWAPS / 4, SWAPS / 4 + length);
}
