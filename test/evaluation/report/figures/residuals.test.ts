import { expect, test } from 'vitest';
import { gainsFor, residualOf } from '../../../../src/evaluation/report/figures/residuals.ts';

test('a residual is the amplified change around middle grey, clipped and not wrapped', () => {
  const image = (...data) => ({ width: 2, height: 1, data: Uint8Array.from(data) });
  const { data } = residualOf(image(10, 12, 7, 255, 0, 0), image(10, 10, 10, 0, 255, 1), 20);
  expect([...data]).toEqual([128, 168, 68, 255, 0, 108]);
});

test('faint marks share the gain that suits the strongest, and another picture gets none', () => {
  // At 40 dB the changes have a root mean square of 2.55 grey levels.
  expect(gainsFor([40, 50, 12, Infinity])).toEqual([10, 10, 1, 10]);
  expect(gainsFor([50])).toEqual([50]);
  expect(gainsFor([12])).toEqual([1]);
});
