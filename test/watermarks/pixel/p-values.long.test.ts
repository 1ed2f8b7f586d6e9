// A quick form of bench/detection/pixel-calibration.ts, on the photographs that ship with Tidemark.

import { beforeAll, describe, expect, test } from 'vitest';
import {
  blurred,
  compressed,
  messagesOf,
  randomBits,
  samplesOf,
} from '../../../bench/detection/pixel-samples.ts';
import { crop } from '../../../src/core/media/image.ts';
import { mapSeries } from '../../../src/core/queue.ts';
import { writeBits } from '../../../src/watermarks/pixel/blocks.ts';
import { inspect, VARIANTS } from '../../../src/watermarks/pixel/dwt.ts';
import { detectKnown } from '../../../src/watermarks/pixel/known.ts';
import { logitTest, REFERENCE_FILE } from '../../../src/watermarks/pixel/rivagan/evidence.ts';
import { RivaGanNetworks } from '../../../src/networks/rivagan/networks.ts';
import { platform } from '../../support/pixel-watermarks.ts';

const samples = [];
let clean, damaged;
beforeAll(async () => {
  for await (const sample of samplesOf('models/photographs', 120, [[256, 256]]))
    samples.push(sample);
  clean = samples.map(({ image }) => image);
  damaged = await mapSeries(samples, (sample, i) => (i % 5 === 0 ? blurred : compressed)(sample));
});

const shareBelow = (logPs, p) => logPs.filter((logP) => logP < Math.log(p)).length / logPs.length;

describe.each(Object.entries(VARIANTS))('%s', (name, variant) => {
  test('at most 2% of pictures without the message get p < 0.01, whatever it is', () => {
    const others = clean.map((image, i) => writeBits(image, variant.carrier, randomBits(32, i)));
    const finders = [...clean, ...damaged, ...others].map((image) => inspect(image, variant));
    for (const bits of [8, 32, 48].flatMap((length) => Object.values(messagesOf(length)))) {
      const logPs = finders.map((find) => find(bits).logP);
      expect(shareBelow(logPs, 0.01), bits).toBeLessThanOrEqual(0.02);
    }
  });

  test.each(Object.entries(messagesOf(32)))('the message "%s" is found', (_, bits) => {
    const logPs = clean
      .filter((_, i) => i % 4 === 0)
      .map((image) => inspect(writeBits(image, variant.carrier, bits), variant)(bits).logP);
    // A constant message can be told from a picture's own colour on only some pictures.
    expect(shareBelow(logPs, 0.001), name).toBeGreaterThan(/01|10/.test(bits) ? 0.6 : 0.15);
  });
});

test('no known mark is found in an unmarked picture', () => {
  expect([...clean, ...damaged].map(detectKnown).filter(({ found }) => found)).toEqual([]);
});

test('RivaGAN gives p < 0.01 to few unmarked pictures, whatever the message', async () => {
  const networks = await RivaGanNetworks.open(platform);
  // A part of 128×128 is one batch of tiles.
  const parts = clean.map((image, i) =>
    crop(i % 2 ? damaged[i] : image, { x: 64, y: 64, width: 128, height: 128 }),
  );
  const readings = await mapSeries(parts, (part) => networks.decode(part));
  await networks.release();
  const reference = await (await platform.bundled('rivagan').open(REFERENCE_FILE)).bytes();
  for (const bits of Object.values(messagesOf(32))) {
    expect(shareBelow(readings.map(logitTest(bits, reference)), 0.01), bits).toBeLessThanOrEqual(
      0.02,
    );
  }
});
