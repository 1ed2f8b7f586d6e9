import { describe, expect, test } from 'vitest';
import { mean, range } from '../../src/core/numbers.ts';
import { Random } from '../../src/core/random/random.ts';
import { weightedSum } from '../../src/core/tensor.ts';
import { watermarks } from '../../src/watermarks/registry.ts';
import {
  createWatermark,
  fingerprintOf,
  parseWatermark,
  withoutSecrets,
} from '../../src/watermarks/spec.ts';
import { fixture } from '../support/fixtures.ts';
import { largestGap, normals, spots } from '../support/pattern.ts';

const create = (config, shape = [4, 64, 64]) => createWatermark(parseWatermark(config), { shape });
const embed = (watermark, noise) => watermark.embed(noise, { random: new Random(0) });

test.each(fixture('watermarks').cases)(
  '$config.algorithm_name equals MarkDiffusion, case %#',
  async ({ config, marked, shares, statistics }) => {
    const watermark = await create(config);
    const ours = embed(watermark, normals(1));
    expect(largestGap(spots(ours, marked.length), marked)).toBeLessThan(1e-4);
    const detection = watermark.detect(
      weightedSum([
        [shares[0], ours],
        [shares[1], normals(2)],
      ]),
    );
    for (const [name, value] of Object.entries(statistics))
      expect(detection[name] / value, name).toBeCloseTo(1, 3);
  },
);

describe.each(watermarks.all())('$name', ({ name, secrets }) => {
  const otherKey = {
    algorithm_name: name,
    ...Object.fromEntries(secrets.map((secret) => [secret, 7654321])),
  };
  const damage = (latent, seed) =>
    weightedSum([
      [0.9, latent],
      [0.44, normals(seed, latent.length)],
    ]);

  test.each([[[4, 64, 64]], [[4, 64, 96]]])(
    'finds its mark in a noisy latent of %j',
    async (shape) => {
      const watermark = await create(name, shape);
      const detection = watermark.detect(
        damage(embed(watermark, normals(1, 4 * shape[1] * shape[2])), 2),
      );
      expect(detection.is_watermarked).toBe(true);
      expect(detection.p_value).toBeLessThan(1e-6);
    },
  );

  test('ignores the scale of the latent', async () => {
    const watermark = await create(name);
    const latent = damage(embed(watermark, normals(1)), 2);
    expect(watermark.detect(latent.map((value) => value / 4)).score).toBeCloseTo(
      watermark.detect(latent).score,
      4,
    );
  });

  test('gives uniform p-values on unmarked noise', async () => {
    const watermark = await create(name);
    const ps = range(150).map((seed) => watermark.detect(normals(100 + seed)).p_value);
    expect(ps.filter((p) => p < 0.05).length).toBeLessThan(17);
    expect(mean(ps)).toBeGreaterThan(0.42);
  });

  test('does not find the mark of another key', async () => {
    const [ours, theirs] = [await create(name), await create(otherKey)];
    expect(ours.detect(damage(embed(theirs, normals(1)), 2)).is_watermarked).toBe(false);
  });

  test('calls a blank latent unmarked, and refuses NaN', async () => {
    const watermark = await create(name);
    expect(watermark.detect(new Float32Array(16384)).is_watermarked).toBe(false);
    expect(() => watermark.detect(normals(1).fill(NaN, 5, 6))).toThrow(/NaN/);
  });

  test('hides its secrets behind a fingerprint', () => {
    const [secret, open] = [parseWatermark(otherKey), parseWatermark(name)];
    expect(JSON.stringify(withoutSecrets(secret))).not.toContain('7654321');
    expect(fingerprintOf(withoutSecrets(secret))).toBe(fingerprintOf(secret));
    expect(fingerprintOf(secret)).not.toBe(fingerprintOf(open));
    expect(parseWatermark(withoutSecrets(open))).toEqual(open);
    expect(() => parseWatermark(withoutSecrets(secret))).toThrow(/fingerprint of a secret/);
  });
});

test("MarkDiffusion's keyless Tree-Ring is not fooled by quiet noise", async () => {
  const watermark = await create({ algorithm_name: 'TR', w_pattern: 'zeros' });
  const quiet = watermark.detect(normals(3).map((value) => 0.5 * value));
  expect([quiet.l1_distance < 50, quiet.is_watermarked]).toEqual([true, false]);
  expect(watermark.detect(embed(watermark, normals(3))).is_watermarked).toBe(true);
});

test.each([
  ['TR', 'l1_distance'],
  ['TR', 'p_value'],
  ['GS', 'bit_acc'],
])('%s by %s still scores marked noise higher', async (algorithm_name, detector_type) => {
  const watermark = await create({ algorithm_name, detector_type });
  expect(watermark.detect(embed(watermark, normals(1))).score).toBeGreaterThan(
    watermark.detect(normals(1)).score,
  );
});

test('Gaussian Shading decodes a message with a single copy', async () => {
  const watermark = await create({ algorithm_name: 'GS', hw_copy: 1 });
  expect(watermark.detect(embed(watermark, normals(1))).bit_acc).toBe(1);
});

test.each([
  [{ algorithm_name: 'GS', hw_copy: 7 }, /hw_copy 7 does not divide/],
  [{ algorithm_name: 'TR', w_channel: 4 }, /no channel 4/],
  [{ algorithm_name: 'TR', w_radius: 33 }, /w_radius 33 does not fit/],
])('%j is refused for this latent', (config, message) =>
  expect(create(config)).rejects.toThrow(message),
);
