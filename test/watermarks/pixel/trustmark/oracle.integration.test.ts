import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sum } from '../../../../src/core/math/numbers.ts';
import { crop } from '../../../../src/core/media/image.ts';
import { HelperNetworks } from '../../../../src/networks/helpers/helper-networks.ts';
import { TrustMarkModel } from '../../../../src/watermarks/pixel/trustmark/model.ts';
import { wordOf } from '../../../../src/watermarks/pixel/trustmark/payload.ts';
import { temporaryFolder } from '../../../support/fixtures.ts';
import { largestGap, pattern, relativeGap, spots } from '../../../support/pattern.ts';
import { platform } from '../../../support/pixel-watermarks.ts';
import { oracleCases, writeRandomPair } from '../../../support/trustmark.ts';

const folder = temporaryFolder();
const DECODERS = { 224: '224', 245: 'open', 256: '256' };

function open(variant, side) {
  const files = writeRandomPair(join(folder, `${variant}${side}`), variant, DECODERS[side]);
  const helpers = new HelperNetworks(platform, { [`trustmark-${variant.toLowerCase()}`]: files });
  return TrustMarkModel.open(variant, helpers);
}

test.each(oracleCases())(
  'variant $settings.variant marks and reads $size pixels as the package does',
  async ({ settings: { variant, schema, strength, bits }, size, corner, ...wanted }) => {
    const image = pattern(...size);
    let model;
    for (const [side, logits] of Object.entries(wanted.logits)) {
      await model?.release();
      model = await open(variant, side);
      expect(relativeGap(await model.logitsOf(image), logits)).toBeLessThan(2e-4);
      expect(model.departure).toEqual(side === '256' ? expect.stringContaining('245') : undefined);
    }
    const marked = await model.embed(image, wordOf(bits, schema), strength);
    await model.release();
    const found = [
      ...spots(marked.data, 600),
      ...crop(marked, { ...corner, width: 6, height: 6 }).data,
    ];
    const values = [...wanted.marked, ...corner.values];
    expect(largestGap(found, values)).toBeLessThanOrEqual(1);
    expect(found.filter((value, i) => value !== values[i]).length).toBeLessThan(4);
    expect(Math.abs(sum(marked.data) - wanted.sum) / marked.data.length).toBeLessThan(1e-3);
  },
);
