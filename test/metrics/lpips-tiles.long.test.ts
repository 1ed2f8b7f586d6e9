import { expect, test } from 'vitest';
import { sum } from '../../src/core/math/numbers.ts';
import { tilesOf } from '../../src/metrics/lpips-tiles.ts';
import { lpips, lpipsDiversity, lpipsFeatures } from '../../src/metrics/lpips.ts';
import { HelperNetworks } from '../../src/networks/helpers/helper-networks.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { pattern } from '../support/pattern.ts';

test.each([
  [1803, 70, 3],
  [45, 1750, 2],
  [1061, 1040, 4],
])('tiles of %i×%i give the value of the whole picture', async (width, height, count) => {
  const helpers = new HelperNetworks(nodePlatform());
  const [a, b] = [0, 1].map((variant) => pattern(width, height, variant));
  const [x, y] = [await lpipsFeatures.extract(a, helpers), await lpipsFeatures.extract(b, helpers)];
  const whole = sum(x.map((value, i) => (value - y[i]) ** 2));
  expect(tilesOf(a)).toHaveLength(count);
  expect((await lpips.measure(a, b, helpers)) / whole).toBeCloseTo(1, 5);
  if (count < 4) expect((await lpipsDiversity.measure([a, b], helpers)) / whole).toBeCloseTo(1, 5);
  await helpers.release();
});
