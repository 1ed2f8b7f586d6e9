// What half precision must achieve on any device, given what measureHalfPrecision found there.

import { readFileSync } from 'node:fs';
import { resize } from '../../src/core/pixels/resize.ts';
import { psnr } from '../../src/metrics/psnr.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { autoencoderRoundTrip } from './half-precision.ts';
import { largestGap } from './pattern.ts';
import { AUTOENCODER, publishedFolder } from './published-models.ts';

const cpu = nodePlatform();

/** A whole photograph at this size, with its bytes as a plain array. */
export async function smallPhotograph(side) {
  const whole = await cpu.codecs.decode(readFileSync('models/photographs/astronaut.jpg'));
  const image = resize(whole, { width: side, height: side }, 'bicubic', cpu.kernels);
  return { ...image, data: [...image.data] };
}

export async function expectRightInHalfPrecision(
  expect,
  { attention, roundTrip, largeEpsilonError },
) {
  const image = await smallPhotograph(Math.sqrt(roundTrip.data.length / 3));
  const asImage = ({ data }) => ({ ...image, data: Uint8Array.from(data) });
  const wanted = await autoencoderRoundTrip(
    cpu,
    await publishedFolder(AUTOENCODER, 'F32'),
    asImage(image),
  );
  const decibels = psnr.measure(asImage(roundTrip), asImage(wanted));
  const levels = largestGap(roundTrip.data, wanted.data);
  console.log(
    `Round trip: ${decibels.toFixed(1)} dB from fp32, at most ${levels} levels. Attention:`,
    attention,
  );
  expect(roundTrip.usesHalves).not.toContain(false);
  expect(decibels).toBeGreaterThan(54);
  expect(largeEpsilonError).toBeLessThan(0.01);
  expect(Object.keys(attention)).toEqual(['4096', '9216']);
  for (const { largest, bias } of Object.values(attention)) {
    expect(largest).toBeLessThan(0.02);
    expect(Math.abs(bias)).toBeLessThan(0.001);
  }
}
