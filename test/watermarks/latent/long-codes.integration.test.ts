import { expect, test } from 'vitest';
import { chunks, mean, range } from '../../../src/core/math/numbers.ts';
import { sizeOf, weightedSum } from '../../../src/core/math/tensor.ts';
import { Random } from '../../../src/core/random/random.ts';
import { makeCode } from '../../../src/watermarks/latent/prc/code.ts';
import { createWatermark, parseWatermark } from '../../../src/watermarks/spec.ts';
import { normals } from '../../support/pattern.ts';

// One frame of Wan's noise, which is too long for MarkDiffusion's way of drawing the checks.
const shape = [16, 60, 104];
const length = sizeOf(shape);

test('each check of a long code has different positions, which depend on its seed', async () => {
  const { keygen } = parseWatermark('PRC');
  const size = { length, messageLength: 32, weight: 3, fpr: 1e-9 };
  const { checks } = await makeCode(size, keygen);
  expect(chunks([...checks], 3).every((positions) => new Set(positions).size === 3)).toBe(true);
  const other = await makeCode(size, { ...keygen, indice_seed: 44 });
  // The last position of each check is its own.
  expect(mean(range(checks.length).map((i) => Number(checks[i] === other.checks[i])))).toBeCloseTo(
    1 / 3,
    2,
  );
});

test('a long code decodes through noise, and unmarked scores are standard normal', async () => {
  const watermark = await createWatermark(parseWatermark('PRC'), { shape });
  const marked = watermark.embed(normals(1, length), {
    random: new Random(1),
    seed: { seed: 0, sample: 0 },
  });
  const suspect = weightedSum([
    [1, marked],
    [0.25, normals(2, length)],
  ]);
  expect(watermark.detect(suspect, {})).toMatchObject({ decoded: true, message: 'Hello, World!' });
  const scores = range(16).map((seed) => watermark.detect(normals(10 + seed, length), {}).score);
  expect(Math.abs(mean(scores))).toBeLessThan(0.8);
  expect(mean(scores.map((score) => score ** 2))).toBeLessThan(2.5);
});
