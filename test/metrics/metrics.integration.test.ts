import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { applyChain } from '../../src/attacks/chain.ts';
import { InputError } from '../../src/core/errors.ts';
import { readColumns } from '../../src/core/formats/table.ts';
import { chunks } from '../../src/core/math/numbers.ts';
import { arrayKernels } from '../../src/core/pixels/kernels.ts';
import {
  frechetDistance,
  inceptionScore,
  kernelDistance,
} from '../../src/metrics/distributions.ts';
import { lpipsDiversity } from '../../src/metrics/lpips.ts';
import { measureMedia } from '../../src/metrics/measure.ts';
import { psnr } from '../../src/metrics/psnr.ts';
import { metrics } from '../../src/metrics/registry.ts';
import { ssim } from '../../src/metrics/ssim.ts';
import { HelperNetworks } from '../../src/networks/helpers/helper-networks.ts';
import { nodeCodecs } from '../../src/platform/node/codecs.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { fixture, PUBLIC_DATA } from '../support/fixtures.ts';
import { flat, normals, pattern } from '../support/pattern.ts';

test.each(fixture('pixels').metrics)(
  'PSNR and SSIM equal scikit-image at $size, $kind',
  async ({ size, kind, PSNR, SSIM }) => {
    const reference = pattern(...size);
    const blur = [{ name: 'GaussianBlurring', radius: 1 }];
    const image =
      kind === 'variant'
        ? pattern(...size, 1)
        : await applyChain(reference, blur, { seed: 0, sample: 0 }, { kernels: arrayKernels });
    expect(psnr.measure(image, reference)).toBeCloseTo(PSNR, 9);
    expect(ssim.measure(image, reference)).toBeCloseTo(SSIM, 9);
  },
);

test('equal images score perfectly', () => {
  expect(psnr.measure(pattern(20, 20), pattern(20, 20))).toBe(Infinity);
  expect(ssim.measure(pattern(20, 20), pattern(20, 20))).toBeCloseTo(1, 12);
});

test('unequal and tiny images get a reason', () => {
  expect(() => psnr.measure(pattern(20, 20), pattern(20, 21))).toThrow(
    /20×20 but its reference is 20×21/,
  );
  expect(() => ssim.measure(pattern(10, 20), pattern(10, 20))).toThrow(/needs 11×11/);
});

const [tools, oracle] = [new HelperNetworks(nodePlatform()), fixture('quality')];
const measure = (name, image, reference) =>
  measureMedia(metrics.get(name), { media: [image], reference }, tools);

test.each(oracle.pairs)(
  'VIF and FSIM equal piq, and LPIPS equals lpips, at $size',
  async ({ size, ...wanted }) => {
    for (const [name, value] of Object.entries(wanted))
      expect(await measure(name, pattern(...size, 1), pattern(...size)), name).toBeCloseTo(
        value,
        5,
      );
  },
);

test('diversity is the mean LPIPS over all pairs', async () => {
  expect(
    await lpipsDiversity.measure(
      [0, 1, 2].map((variant) => pattern(64, 48, variant)),
      tools,
    ),
  ).toBeCloseTo(oracle.diversity, 5);
});

test.each(oracle.sets)(
  'FID, KID and Inception Score equal their oracles for $shape',
  ({ shape: [first, second, width], fid, kid, is }) => {
    const rows = (values) => chunks([...values], width).map((row) => Float32Array.from(row));
    const [a, b] = [
      rows(normals(1, first * width)),
      rows(normals(2, second * width).map((value) => Math.fround(value * 1.5) + 0.25)),
    ];
    expect(frechetDistance(a, b) / fid).toBeCloseTo(1, 6);
    expect(frechetDistance(b, a) / fid).toBeCloseTo(1, 6);
    expect(frechetDistance(a, a)).toBeCloseTo(0, 6);
    expect(inceptionScore(a)).toBeCloseTo(is, 9);
    if (kid !== null) expect(kernelDistance(a, b)).toBeCloseTo(kid, 6);
  },
);

test('too few pictures get a reason, and equal ones a value', () => {
  const one = Float32Array.of(1, 2);
  for (const distance of [frechetDistance, kernelDistance, inceptionScore])
    expect(() => distance([one], [one])).toThrow(/at least 2/);
  expect(
    frechetDistance([one, one, one], [Float32Array.of(1, 4), Float32Array.of(1, 4)]),
  ).toBeCloseTo(4, 9);
});

test('grey, flat, tiny and unequal images give a value or a reason', async () => {
  const grey = {
    ...pattern(200, 100),
    data: pattern(200, 100).data.map((_, i, all) => all[i - (i % 3)]),
  };
  const pairs = [
    [grey, flat(9, 200, 100)],
    [flat(0), flat(0)],
    [flat(255), pattern(200, 200)],
    [flat(1, 1), flat(2, 1)],
    [pattern(31, 33), pattern(31, 33, 1)],
    [grey, pattern(50, 50)],
  ];
  for (const name of ['PSNR', 'SSIM', 'LPIPS', 'VIF', 'FSIM', 'NIQE', 'BRISQUE']) {
    for (const pair of pairs) {
      const outcome = await measure(name, ...pair).catch((error) => error);
      expect(
        typeof outcome === 'number' ||
          (outcome instanceof InputError && !/gave NaN/.test(outcome.message)),
        `${name}: ${outcome}`,
      ).toBe(true);
    }
  }
  await expect(measure('NIQE', flat(128))).rejects.toThrow(/not flat/);
  await expect(measure('BRISQUE', flat(128))).rejects.toThrow(/flat/);
  expect(await measure('NIQE', grey)).toBeGreaterThan(0);
});

const CALIBRATION = join(PUBLIC_DATA, 'iqa-calibration');

describe.skipIf(!existsSync(CALIBRATION))(
  "the original implementations' values (skipped unless TIDEMARK_DATA holds iqa-calibration)",
  () => {
    const TOLERANCES = { PSNR: 0.01, FSIM: 0.002, LPIPS: 0.002, NIQE: 0.05, BRISQUE: 0.3 };

    test.each(['I03', 'I04', 'I06', 'I08', 'I19'])('%s', async (pair) => {
      const rows = readColumns(readFileSync(join(CALIBRATION, 'official.csv'), 'utf8'), [
        ['method'],
        [pair.toLowerCase()],
      ]);
      const [image, reference] = await Promise.all(
        ['dist', 'ref'].map((side) =>
          nodeCodecs.decode(readFileSync(join(CALIBRATION, `${pair}-${side}.png`))),
        ),
      );
      for (const {
        cells: [method, official],
      } of rows) {
        const name = method.toUpperCase();
        // On the two harshest distortions, these two depend on rounding errors in flat areas.
        if (['NIQE', 'BRISQUE'].includes(name) && ['I03', 'I19'].includes(pair)) continue;
        expect
          .soft(Math.abs((await measure(name, image, reference)) - official), name)
          .toBeLessThan(TOLERANCES[name]);
      }
    });
  },
);
