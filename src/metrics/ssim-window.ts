/** SSIM's Gaussian window, applied to rows that lie in WebAssembly's memory. */

import { gaussianWindow, range } from '../core/math/numbers.ts';
import { WasmModule } from '../core/math/wasm.ts';
import { WASM } from './ssim-window-wasm.ts';

export const SIDE = 11;
const MIDDLE = 5;
/** The memory starts with the weights up to the middle one, each of them twice. */
const WEIGHTS = gaussianWindow(SIDE, 1.5)
  .slice(0, MIDDLE + 1)
  .flatMap((weight) => [weight, weight]);

const kernel = new WasmModule<{
  weighRows(rowBytes: number, target: number, ...rows: number[]): void;
}>(WASM);

/** Rows of an even length for {@link applyWindow}. The next call overwrites them. */
export function windowRows(count: number, length: number): Float64Array[] {
  const memory = new Float64Array(kernel.reserve(8 * (WEIGHTS.length + count * length)));
  memory.set(WEIGHTS);
  return range(count).map((row) =>
    memory.subarray(WEIGHTS.length + row * length).subarray(0, length),
  );
}

/** Fills `target` with the weighted sum of eleven rows. */
export function applyWindow(rows: readonly Float64Array[], target: Float64Array): void {
  const addresses = rows.map((row) => row.byteOffset);
  kernel.exports.weighRows(target.byteLength, target.byteOffset, ...addresses);
}
