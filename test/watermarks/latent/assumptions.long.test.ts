import { describe, expect, test } from 'vitest';
import { oddPictures } from '../../../bench/detection/odd-pictures.ts';
import {
  attack,
  decode,
  denoise,
  encode,
  noiseOf,
  recover,
} from '../../../bench/detection/pocket.ts';
import { range } from '../../../src/core/math/numbers.ts';
import { lazy, mapSeries } from '../../../src/core/queue.ts';
import { latentWarning, spectralFlatness } from '../../../src/watermarks/latent/assumptions.ts';
import { create, everyDetector, isVideo } from '../../support/latents.ts';
import { normals } from '../../support/pattern.ts';

const SHAPE = [4, 64, 64];
const scaled = (factor) => normals(1).map((value) => factor * value);

describe('on the pocket model', () => {
  // PRC's key and WIND's thousand noises are slow to make.
  const configs = everyDetector
    .filter((config) => !isVideo(config) && config.algorithm_name !== 'PRC')
    .map((config) => (config.algorithm_name === 'WIND' ? { ...config, num_noises: 20 } : config));
  const detectors = lazy(() =>
    mapSeries(
      [...configs, { algorithm_name: 'RI', detector_type: 'l1_distance', channel_min: 1 }],
      (config) => create(config),
    ),
  );

  async function detectAll(image) {
    const clean = await encode(image);
    const start = await recover(clean);
    const midway = await recover(clean, { until: 0.7 });
    return (await detectors()).map((each) => each.detect(each.latentHook ? midway : start));
  }

  const odd = oddPictures();

  test.each(Object.keys(odd))('every detector warns of a picture of %s', async (name) => {
    const found = await detectAll(odd[name]);
    expect(found.filter(({ warning }) => !/^The recovered noise/.test(warning))).toEqual([]);
  });

  test('generated pictures meet the assumptions, clean and under JPEG', async () => {
    for (const sample of range(3)) {
      const image = await decode(await denoise(noiseOf(sample), sample));
      for (const each of [image, await attack(image, { name: 'JPEGCompression', quality: 25 })]) {
        const clean = await encode(each);
        expect(latentWarning(await recover(clean), SHAPE, false)).toBeUndefined();
        expect(latentWarning(await recover(clean, { until: 0.7 }), SHAPE, true)).toBeUndefined();
      }
    }
  });
});

test.each(['VideoShield', 'VideoMark'])('%s warns too', async (algorithm_name) => {
  const watermark = await create({ algorithm_name });
  expect(watermark.detect(scaled(0.1)).warning).toMatch(/only 0.0\d+ times the power/);
  expect(watermark.detect(scaled(3)).warning).toMatch(/has [89](\.\d)? times the power/);
  expect(watermark.detect(new Float32Array(16_384).fill(1)).warning).toMatch(/far from the white/);
});

test.each([
  { algorithm_name: 'TR', w_pattern: 'zeros', detector_type: 'l1_distance' },
  { algorithm_name: 'RI', detector_type: 'l1_distance', channel_min: 1 },
  { algorithm_name: 'SEAL', detector_type: 'patch_accuracy' },
])("$algorithm_name's distance warns where noise passes it by being weak", async (config) => {
  const watermark = await create(config);
  expect(watermark.detect(scaled(0.35))).toMatchObject({
    is_watermarked: true,
    warning: expect.stringMatching(/no better than chance/),
  });
  expect(watermark.detect(scaled(1))).not.toHaveProperty('warning');
});

test('spectral flatness is 1 for white noise, and a half for the sum of neighbours', () => {
  // That filter has a mean power of 2, and by Jensen's formula a geometric mean of 1.
  const white = normals(1, 4 * 256 * 256);
  const summed = white.map((value, i) => value + white[(i & ~255) + ((i + 1) & 255)]);
  expect(spectralFlatness(white, [4, 256, 256])).toBeCloseTo(1, 1);
  expect(spectralFlatness(summed, [4, 256, 256])).toBeCloseTo(0.5, 1);
});
