/**
 * The 8×8 integer cosine transform of libjpeg's default method: Loeffler, Ligtenberg and
 * Moschytz's factorisation with 13-bit constants. Its products are exact, so it equals a plain
 * multiplication by the matrix below, which is what the factorisation's constants add up to.
 */

const HALF_ROWS = [
  [8192, 8192, 8192, 8192],
  [11363, 9633, 6437, 2260],
  [10703, 4433, -4433, -10703],
  [9633, -2259, -11362, -6436],
  [8192, -8192, -8192, 8192],
  [6437, -11362, 2261, 9633],
  [4433, -10704, 10704, -4433],
  [2260, -6436, 9633, -11363],
];

/** Even rows are symmetric about their middle, and odd rows antisymmetric. */
const FORWARD = Int32Array.from(
  HALF_ROWS.flatMap((half, row) => [
    ...half,
    ...[...half].reverse().map((value) => (row % 2 === 0 ? value : -value)),
  ]),
);
const INVERSE = FORWARD.map((_, i) => FORWARD[(i % 8) * 8 + (i >> 3)]);

const scratch = new Int32Array(64);

/** Transforms each row (`step` 1) or column (`step` 8), and rounds away `bits` bits. */
function pass(
  matrix: Int32Array,
  from: Int32Array,
  to: Int32Array,
  step: number,
  bits: number,
): void {
  for (let line = 0; line < 8; line++) {
    const start = (line * 8) / step;
    for (let k = 0; k < 8; k++) {
      let total = 1 << (bits - 1);
      for (let j = 0; j < 8; j++) total += Math.imul(matrix[k * 8 + j], from[start + j * step]);
      to[start + k * step] = total >> bits;
    }
  }
}

/** In place. The coefficients come out eight times too large. */
export function forwardDct(block: Int32Array): void {
  pass(FORWARD, block, scratch, 1, 11);
  pass(FORWARD, scratch, block, 8, 15);
}

export function inverseDct(block: Int32Array): void {
  pass(INVERSE, block, scratch, 8, 11);
  pass(INVERSE, scratch, block, 1, 18);
}
