import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range } from '../../src/core/math/numbers.ts';
import { products } from '../../src/core/math/products.ts';
import { dot } from '../../src/core/math/tensor.ts';
import { arrayKernels } from '../../src/core/pixels/kernels.ts';
import { permutation, permutationHead } from '../../src/core/random/permutation.ts';
import { Twister } from '../../src/core/random/twister.ts';
import { kernelDistance } from '../../src/metrics/distributions.ts';
import { largestGap, normals, pattern } from '../support/pattern.ts';

const between = (min, max) => fc.integer({ min, max });
const rowsOf = (count, length, first = 0) => range(count).map((i) => normals(first + i, length));
const forAny = (...given) => fc.assert(fc.property(...given), { seed: 1, numRuns: 25 });

test('products of rows equal their dot products, at any size', () =>
  forAny(between(1, 200), between(1, 200), between(1, 9), (rows, columns, length) => {
    const [a, b] = [rowsOf(rows, length), rowsOf(columns, length, 500)];
    for (const other of [a, b]) {
      const found = products(a, other).flatMap((row) => [...row]);
      expect(
        largestGap(
          found,
          a.flatMap((x) => other.map((y) => dot(x, y))),
        ),
      ).toBeLessThan(1e-12);
    }
  }));

test('KID in blocks equals its definition', () => {
  const [a, b] = [rowsOf(200, 5), rowsOf(110, 5, 500)];
  const mean = (first, second) => {
    const values = first.flatMap((x) =>
      second.flatMap((y) => (x === y ? [] : (dot(x, y) / 5 + 1) ** 3)),
    );
    return values.reduce((total, value) => total + value) / values.length;
  };
  expect(kernelDistance(a, b)).toBeCloseTo(mean(a, a) + mean(b, b) - 2 * mean(a, b), 12);
});

test("a permutation equals NumPy's shuffle, drawn one number at a time", () =>
  forAny(between(0, 2 ** 32 - 1), between(0, 20_000), (seed, length) => {
    const [twister, values] = [new Twister(seed), range(length)];
    for (let i = length - 1; i > 0;) {
      const draw = twister.uint32() & (-1 >>> Math.clz32(i));
      if (draw > i) continue;
      [values[i], values[draw]] = [values[draw], values[i]];
      i--;
    }
    expect([...permutation(seed, length)]).toEqual(values);
    expect(permutationHead(seed, length, Math.min(6, length))).toEqual(values.slice(0, 6));
  }));

test.each(['x', 'y'])('a picture of several bands is filtered along %s in every place', (axis) => {
  const image = pattern(1203, 701);
  const length = axis === 'x' ? image.width : image.height;
  const mirror = {
    taps: 1,
    sources: Int32Array.from(range(length).reverse()),
    weights: new Int32Array(length).fill(2 ** 24),
    bits: 24,
  };
  const matrix = axis === 'x' ? [-1, 0, length - 1, 0, 1, 0] : [1, 0, 0, 0, -1, length - 1];
  const expected = arrayKernels.warp(image, { ...image, matrix: matrix.map((each) => each << 16) });
  const found = arrayKernels.filter(image, [{ axis, filter: mirror }]);
  expect(Buffer.compare(found.data, expected.data)).toBe(0);
});
