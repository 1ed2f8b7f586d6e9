import { describe, expect, test } from 'vitest';
import { hashBytes } from '../../../src/core/formats/hash.ts';
import { mean, range } from '../../../src/core/math/numbers.ts';
import { cosine, dot, weightedSum } from '../../../src/core/math/tensor.ts';
import { lazy, mapSeries } from '../../../src/core/queue.ts';
import { Random } from '../../../src/core/random/random.ts';
import { qrCode } from '../../../src/watermarks/latent/fourier/qr-code.ts';
import { watermarks } from '../../../src/watermarks/registry.ts';
import {
  fingerprintOf,
  hasPublicKey,
  parseWatermark,
  withoutSecrets,
} from '../../../src/watermarks/spec.ts';
import { fixture } from '../../support/fixtures.ts';
import { at, create, embed, everyMethod } from '../../support/latents.ts';
import { largestGap, normals, spots } from '../../support/pattern.ts';

const damage = (latent, seed) =>
  weightedSum([
    [0.9, latent],
    [0.44, normals(seed, latent.length)],
  ]);
const oracle = fixture('watermarks');

test.each(oracle.cases)(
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

test.each(oracle.prc)(
  "PRC decodes MarkDiffusion's codeword through noise, case %#",
  async ({ config, signs }) => {
    const bits = Buffer.from(signs, 'base64');
    const marked = normals(1).map(
      (value, i) => Math.abs(value) * ((bits[i >> 3] >> (7 - (i & 7))) & 1 ? 1 : -1),
    );
    const suspect = weightedSum([
      [1, marked],
      [0.25, normals(2)],
    ]);
    expect((await create(config)).detect(suspect)).toMatchObject({
      is_watermarked: true,
      decoded: true,
      message: config.message,
    });
  },
);

test("QR codes equal those of Python's qrcode", () => {
  const [count, digest] = oracle.qr;
  expect(
    hashBytes(
      Uint8Array.from(
        range(count).flatMap((index) => qrCode(`HSQR${37 * index}`).flat()),
        Number,
      ),
    ),
  ).toBe(digest);
});

test.each(oracle.stock)("MarkDiffusion's config of $algorithm_name loads as it is", (config) => {
  expect(hasPublicKey(parseWatermark(config))).toBe(true);
});

describe.each(everyMethod)('%j', (config) => {
  const method = watermarks.get(config.algorithm_name);
  const otherKey = (seed) => {
    const random = new Random(seed);
    return { ...config, ...method.freshKey(() => random.integer(1e8, 1e9)) };
  };
  const ours = lazy(() => create(config));

  test.each([[[4, 64, 64]], [[4, 64, 96]]])(
    'finds its mark in a noisy latent of %j, and tells which it is',
    async (shape) => {
      const watermark = shape[2] === 64 ? await ours() : await create(config, shape);
      const detection = watermark.detect(
        damage(embed(watermark, normals(1, 4 * shape[1] * shape[2]), 7), 2),
      );
      expect(detection.is_watermarked).toBe(true);
      expect(detection.p_value).toBeLessThan(1e-4);
      expect(watermark.identification?.isRight(detection, at(7).seed)).not.toBe(false);
    },
  );

  test('gives each sample its own noise, of about unit power, and leaves its input alone', async () => {
    const [watermark, noise] = [await ours(), normals(1)];
    const [first, second] = [embed(watermark, noise, 0), embed(watermark, normals(2), 1)];
    expect(dot(first, first) / first.length).toBeCloseTo(1, 0);
    // SEAL's noise follows from the description alone.
    expect(cosine(first, second) < 0.7).toBe(method.name !== 'SEAL');
    expect(largestGap(noise, normals(1))).toBe(0);
  });

  test('ignores the scale of the latent', async () => {
    const watermark = await ours();
    const latent = damage(embed(watermark, normals(1)), 2);
    expect(watermark.detect(latent.map((value) => value / 4)).score).toBeCloseTo(
      watermark.detect(latent).score,
      4,
    );
  });

  test('gives p-values that are not too small on unmarked noise, and scores with no ties', async () => {
    const watermark = await ours();
    const found = range(40).map((seed) => watermark.detect(normals(100 + seed)));
    expect(found.filter(({ p_value }) => p_value < 0.05).length).toBeLessThan(7);
    expect(mean(found.map(({ p_value }) => p_value))).toBeGreaterThan(0.4);
    expect(new Set(found.map(({ score }) => score)).size).toBe(40);
  });

  test('takes the marks of other keys for no mark, by p-value and by score', async () => {
    const watermark = await ours();
    const others = await mapSeries(range(method.name === 'PRC' ? 1 : 12), (seed) =>
      create(otherKey(seed)),
    );
    const found = range(12).map((seed) =>
      watermark.detect(damage(embed(others[seed % others.length], normals(seed)), 50 + seed)),
    );
    const plain = range(12).map((seed) => watermark.detect(normals(100 + seed)).score);
    const wins = found.flatMap(({ score }) => plain.map((other) => Number(score > other)));
    expect(mean(wins)).toBeLessThan(0.8);
    const ps = found.map(({ p_value }) => p_value);
    expect(Math.min(...ps)).toBeGreaterThan(0.001);
    expect(ps.filter((p) => p < 0.05).length).toBeLessThan(4);
  });

  test('calls a blank latent unmarked, and refuses NaN', async () => {
    const watermark = await ours();
    expect(watermark.detect(new Float32Array(16384)).is_watermarked).toBe(false);
    expect(() => watermark.detect(normals(1).fill(NaN, 5, 6))).toThrow(/NaN/);
  });

  test('shows the key and what it recovers on one scale', async () => {
    const watermark = await ours();
    const [key, found] = [undefined, damage(embed(watermark, normals(1)), 2)].map((latent) =>
      watermark.show(latent, at()),
    );
    const outline = (panels) =>
      panels.map(({ title, width, height, limit }) => [title, width, height, limit]);
    expect(outline(found)).toEqual(outline(key));
    expect(
      cosine(...[key, found].map(([{ values }]) => values.map((value) => value || 0))),
    ).toBeGreaterThan(0.2);
  });

  test('hides its secrets behind a fingerprint', () => {
    const [secret, open] = [parseWatermark(otherKey(1)), parseWatermark(config)];
    expect(
      JSON.stringify(withoutSecrets(secret)).replaceAll(fingerprintOf(secret), ''),
    ).not.toMatch(/\d{9}/);
    expect(fingerprintOf(withoutSecrets(secret))).toBe(fingerprintOf(secret));
    expect(fingerprintOf(secret)).not.toBe(fingerprintOf(open));
    expect(parseWatermark(withoutSecrets(open))).toEqual(open);
    expect(() => parseWatermark(withoutSecrets(secret))).toThrow(/fingerprint of a secret/);
  });
});

test.each(['RI', 'SFW'])(
  "%s's whole pattern correlates with another key's mark, where its own part does not",
  async (algorithm_name) => {
    const foreign = damage(embed(await create({ algorithm_name, w_seed: 7 }), normals(1)), 2);
    const [own, whole] = await mapSeries(['own_key', 'correlation'], async (detector_type) =>
      (await create({ algorithm_name, detector_type })).detect(foreign),
    );
    expect([own.score < 3, whole.score > 6]).toEqual([true, true]);
    expect(own.p_value).toBe(whole.p_value);
  },
);

test('GaussMarker reads its bits from a turned latent, where Gaussian Shading cannot', async () => {
  const turn = (latent) =>
    latent.map((_, i) => latent[(i & ~4095) + (i & 63) * 64 + 63 - ((i >> 6) & 63)]);
  const [marker, shading] = [
    await create({ algorithm_name: 'GM' }),
    await create({ algorithm_name: 'GS' }),
  ];
  expect(marker.detect(damage(turn(embed(marker, normals(1))), 2))).toMatchObject({
    is_watermarked: true,
    degrees: 90,
    scale: 1,
    bit_acc: 1,
  });
  expect(shading.detect(turn(embed(shading, normals(1)))).is_watermarked).toBe(false);
});

test("SEAL's mark fades as the description moves away", async () => {
  const marked = embed(
    await create({ algorithm_name: 'SEAL', caption: 'a red house on a green hill at noon' }),
    normals(1),
  );
  const scores = [];
  for (const caption of [
    'A red house on a green hill at noon.',
    'a red house on a green hill',
    'zebra fur',
  ]) {
    scores.push((await create({ algorithm_name: 'SEAL', caption })).detect(marked).score);
  }
  expect([scores[0] > 127, scores[1] > 10 && scores[1] < 100, scores[2] < 5]).toEqual([
    true,
    true,
    true,
  ]);
});

test("MarkDiffusion's keyless Tree-Ring is not fooled by quiet noise", async () => {
  const watermark = await create({ algorithm_name: 'TR', w_pattern: 'zeros' });
  const quiet = watermark.detect(normals(3).map((value) => 0.5 * value));
  expect([quiet.l1_distance < 50, quiet.is_watermarked]).toEqual([true, false]);
  expect(watermark.detect(embed(watermark, normals(3))).is_watermarked).toBe(true);
});

test('Gaussian Shading decodes a message with a single copy', async () => {
  const watermark = await create({ algorithm_name: 'GS', hw_copy: 1 });
  expect(watermark.detect(embed(watermark, normals(1))).bit_acc).toBe(1);
});

test.each([
  [{ algorithm_name: 'GS', hw_copy: 7 }, /hw_copy 7 does not divide/],
  [{ algorithm_name: 'TR', w_channel: 4 }, /no channel 4/],
  [{ algorithm_name: 'TR', w_radius: 33 }, /w_radius 33 does not fit/],
  [{ algorithm_name: 'SEAL', k_value: 1000 }, /k_value 1000 does not tile/],
  [{ algorithm_name: 'RI', radius: 4, assigned_keys: 5 }, /too few rings for 5 keys/],
])('%j is refused for this latent', (config, message) =>
  expect(create(config)).rejects.toThrow(message),
);
