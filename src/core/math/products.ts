/** Products of matrices with a thousand rows, in double precision. */

import { chunks } from './numbers.ts';
import { WASM } from './products-wasm.ts';
import { WasmModule } from './wasm.ts';

export type FloatRow = Float32Array | Float64Array;

/** Three rows meet three rows, so that each load serves three times. */
const SIDE = 3;
/** Rows of each matrix that are in the kernel's memory at a time. Those of the second stay in the cache. */
const [LEFT_ROWS, RIGHT_ROWS] = [32 * SIDE, 4 * SIDE];
/** The memory starts with the kernel's results, each of which is in two halves. */
const RESULTS = 2 * SIDE * SIDE;

const kernel = new WasmModule<{
  nineProducts(first: number, second: number, rowBytes: number): void;
}>(WASM);

/** The dot product of each of `a` with each of `b`. If they are the same list, half are mirrored. */
export function products(a: readonly FloatRow[], b: readonly FloatRow[]): Float64Array[] {
  const { nineProducts } = kernel.exports;
  const result = a.map(() => new Float64Array(b.length));
  // Rows are padded with a zero to whole vectors.
  const width = 2 * Math.ceil((a.at(0)?.length || 1) / 2);
  const memory = new Float64Array(kernel.reserve(8 * (RESULTS + (LEFT_ROWS + RIGHT_ROWS) * width)));
  const placeOf = (row: number): number => RESULTS + row * width;
  const copy = (rows: readonly FloatRow[], start: number): void =>
    rows.forEach((row, i) =>
      memory
        .fill(0, placeOf(start + i + 1) - 1, placeOf(start + i + 1))
        .set(row, placeOf(start + i)),
    );

  for (const [top, left] of chunks(a, LEFT_ROWS).entries()) {
    copy(left, 0);
    for (const [side, right] of chunks(b, RIGHT_ROWS).entries()) {
      if (a === b && RIGHT_ROWS * side < LEFT_ROWS * top) continue;
      copy(right, LEFT_ROWS);
      for (let i = 0; i < left.length; i += SIDE) {
        for (let j = 0; j < right.length; j += SIDE) {
          nineProducts(8 * placeOf(i), 8 * placeOf(LEFT_ROWS + j), 8 * width);
          for (let k = 0; k < SIDE * SIDE; k++) {
            const row = LEFT_ROWS * top + i + Math.floor(k / SIDE);
            const column = RIGHT_ROWS * side + j + (k % SIDE);
            if (row >= a.length || column >= b.length) continue;
            result[row][column] = memory[2 * k] + memory[2 * k + 1];
            if (a === b) result[column][row] = result[row][column];
          }
        }
      }
    }
  }
  return result;
}
