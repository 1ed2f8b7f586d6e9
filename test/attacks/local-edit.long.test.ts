import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { applyChain, parseChain } from '../../src/attacks/chain.ts';
import { pasteSoftly, randomRegion } from '../../src/attacks/region.ts';
import { crop } from '../../src/core/media/image.ts';
import { randomFor } from '../../src/core/random/random.ts';
import { HelperNetworks } from '../../src/networks/helpers/helper-networks.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { largestGap, pattern } from '../support/pattern.ts';
import { ORACLE, writeRandom } from '../support/published-models.ts';

const model = join(temporaryFolder(), 'autoencoder');
const platform = nodePlatform();
const helpers = new HelperNetworks(platform);
afterAll(() => helpers.release());

test('with an autoencoder alone, a local round trip is that of its rectangle', async () => {
  writeRandom(model, ORACLE.autoencoder.small);
  const seed = { seed: 0, sample: 0 };
  const attack = (given, name) =>
    applyChain(given, parseChain([{ name, model }]), seed, { ...platform, resources: { helpers } });
  const image = pattern(96, 64);
  const box = randomRegion(image, 0.25, randomFor(seed, 'attack 0 LocalRoundTrip'));
  const patch = await attack(crop(image, box), 'AutoencoderRoundTrip');
  const result = await attack(image, 'LocalRoundTrip');
  expect(largestGap(result.data, pasteSoftly(image, patch, box).data)).toBe(0);
  expect(largestGap(result.data, image.data)).toBeGreaterThan(0);
});
