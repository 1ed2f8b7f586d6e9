/** The transforms of Winograd's minimal filtering, from Lavin and Gray (arXiv:1509.09308). */

export type Matrix = number[][];

/** The paper's Bᵀ, G and Aᵀ. */
interface Transforms {
  input: Matrix;
  filter: Matrix;
  output: Matrix;
}

/** By the side of a tile of outputs. */
export const TRANSFORMS: Record<2 | 4, Transforms> = {
  2: {
    input: [
      [1, 0, -1, 0],
      [0, 1, 1, 0],
      [0, -1, 1, 0],
      [0, 1, 0, -1],
    ],
    filter: [
      [1, 0, 0],
      [0.5, 0.5, 0.5],
      [0.5, -0.5, 0.5],
      [0, 0, 1],
    ],
    output: [
      [1, 1, 1, 0],
      [0, 1, -1, -1],
    ],
  },
  4: {
    input: [
      [4, 0, -5, 0, 1, 0],
      [0, -4, -4, 1, 1, 0],
      [0, 4, -4, -1, 1, 0],
      [0, -2, -1, 2, 1, 0],
      [0, 2, -1, -2, 1, 0],
      [0, 4, 0, -5, 0, 1],
    ],
    filter: [
      [1 / 4, 0, 0],
      [-1 / 6, -1 / 6, -1 / 6],
      [-1 / 6, 1 / 6, -1 / 6],
      [1 / 24, 1 / 12, 1 / 6],
      [1 / 24, -1 / 12, 1 / 6],
      [0, 0, 1],
    ],
    output: [
      [1, 1, 1, 1, 1, 0],
      [0, 1, -1, 2, -2, 0],
      [0, 1, 1, 4, 4, 0],
      [0, 1, -1, 8, -8, 1],
    ],
  },
};

/** The row of the transforms for the point −1. */
const ALTERNATING = 2;

/**
 * For tiles of 4×4 on maps in which each pixel is repeated, so that a tile reads a, b, b, c, c, d. It takes
 * those four values. Their transform at the point −1 is always zero, which leaves 25 products of the 36.
 */
export const DOUBLING_TRANSFORMS: Transforms = {
  input: TRANSFORMS[4].input
    .toSpliced(ALTERNATING, 1)
    .map((row) => [row[0], row[1] + row[2], row[3] + row[4], row[5]]),
  filter: TRANSFORMS[4].filter.toSpliced(ALTERNATING, 1),
  output: TRANSFORMS[4].output.map((row) => row.toSpliced(ALTERNATING, 1)),
};

/** The Kronecker product of a matrix with itself, which transforms a flattened tile in one step. */
export function alongBothAxes(matrix: Matrix): Matrix {
  return matrix.flatMap((down) =>
    matrix.map((across) => down.flatMap((first) => across.map((second) => first * second))),
  );
}
