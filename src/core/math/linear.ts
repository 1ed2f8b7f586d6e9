/** Linear algebra for matrices of a thousand rows, where ml-matrix takes minutes. */

import { sum } from './numbers.ts';
import type { FloatRow } from './products.ts';
import { dot, indexOfMax } from './tensor.ts';

export function transpose(rows: readonly FloatRow[]): Float64Array[] {
  const columns = Array.from(rows[0], () => new Float64Array(rows.length));
  for (const [i, row] of rows.entries())
    for (let j = 0; j < row.length; j++) columns[j][i] = row[j];
  return columns;
}

/** Rows R with RᵀR equal to a positive semidefinite matrix: Cholesky's method with pivoting. */
export function factorOf(matrix: Float64Array[]): Float64Array[] {
  const left = Float64Array.from(matrix, (row, i) => row[i]);
  const negligible = 1e-14 * left[indexOfMax(left)];
  const rows = [] as Float64Array[];
  while (rows.length < left.length) {
    const pivot = indexOfMax(left);
    if (!(left[pivot] > negligible)) break;
    const row = matrix[pivot].slice();
    for (const earlier of rows)
      for (let i = 0; i < row.length; i++) row[i] -= earlier[pivot] * earlier[i];
    const root = Math.sqrt(left[pivot]);
    for (let i = 0; i < row.length; i++) {
      row[i] /= root;
      left[i] -= row[i] ** 2;
    }
    left[pivot] = 0;
    rows.push(row);
  }
  return rows;
}

/** Householder's reduction to the diagonal and the squares beside it. Overwrites the lower triangle. */
function tridiagonal(rows: Float64Array[]): [diagonal: number[], squares: number[]] {
  const squares = rows.map(() => 0);
  for (let last = rows.length - 1; last > 0; last--) {
    const u = rows[last].subarray(0, last);
    squares[last] = dot(u, u);
    if (squares[last] === 0) continue;
    u[last - 1] += (u[last - 1] < 0 ? -1 : 1) * Math.sqrt(squares[last]);
    const half = dot(u, u) / 2;
    const p = new Float64Array(last);
    for (let i = 0; i < last; i++) {
      const row = rows[i];
      let total = row[i] * u[i];
      for (let j = 0; j < i; j++) {
        total += row[j] * u[j];
        p[j] += row[j] * u[i];
      }
      p[i] += total;
    }
    const along = dot(u, p) / (2 * half);
    for (let i = 0; i < last; i++) {
      p[i] = (p[i] - along * u[i]) / half;
      for (let j = 0, row = rows[i]; j <= i; j++) row[j] -= u[i] * p[j] + p[i] * u[j];
    }
  }
  return [rows.map((row, i) => row[i]), squares];
}

/** The eigenvalues of a positive semidefinite matrix, by bisection on Sturm's count. Overwrites it. */
export function eigenvaluesOf(matrix: Float64Array[]): number[] {
  const [diagonal, squares] = tridiagonal(matrix);
  const countBelow = (value: number): number => {
    let count = 0;
    for (let i = 0, pivot = 1; i < diagonal.length; i++) {
      pivot = diagonal[i] - value - squares[i] / (pivot || Number.MIN_VALUE);
      if (pivot < 0) count++;
    }
    return count;
  };
  const trace = sum(diagonal);
  return diagonal.map((_, index) => {
    let low = 0;
    let high = 1.001 * trace;
    for (let round = 0; round < 60; round++) {
      const middle = (low + high) / 2;
      if (countBelow(middle) > index) high = middle;
      else low = middle;
    }
    return low;
  });
}
