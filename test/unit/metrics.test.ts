import { expect, test } from 'vitest';
import { applyChain } from '../../src/attacks/chain.ts';
import { arrayKernels } from '../../src/core/pixels/kernels.ts';
import { psnr } from '../../src/metrics/psnr.ts';
import { ssim } from '../../src/metrics/ssim.ts';
import { fixture } from '../support/fixtures.ts';
import { pattern } from '../support/pattern.ts';

test.each(fixture('pixels').metrics)(
  'PSNR and SSIM equal scikit-image at $size, $kind',
  async ({ size, kind, PSNR, SSIM }) => {
    const reference = pattern(...size);
    const blur = [{ name: 'GaussianBlurring', radius: 1 }];
    const image =
      kind === 'variant'
        ? pattern(...size, 1)
        : await applyChain(reference, blur, { seed: 0, sample: 0 }, arrayKernels);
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
