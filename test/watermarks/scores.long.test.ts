import { afterAll, describe, expect, test, vi } from 'vitest';
import { hashBytes } from '../../src/core/formats/hash.ts';
import { range } from '../../src/core/math/numbers.ts';
import {
  splitFrames,
  stackFrames,
  weightedSum,
  withUnitPower,
} from '../../src/core/math/tensor.ts';
import { arrayKernels } from '../../src/core/pixels/kernels.ts';
import {
  applyChain,
  createWatermark,
  defineWatermark,
  fields,
  parseChain,
  parseWatermark,
  watermarks,
} from '../../src/index.ts';
import { tooShortFor } from '../../src/watermarks/message-length.ts';
import { pixelWatermarks } from '../../src/watermarks/registry.ts';
import { scoreOf, withPublishedScore } from '../../src/watermarks/scores.ts';
import { createPixelWatermark, fingerprintOf, withoutSecrets } from '../../src/watermarks/spec.ts';
import { fixture } from '../support/fixtures.ts';
import { create, embed, everyDetector, everyMethod } from '../support/latents.ts';
import { normals, pattern } from '../support/pattern.ts';

// This file adds to the registries, so later files get fresh modules.
afterAll(() => vi.resetModules());

const oracle = fixture('published_scores');
const published = (config) => withPublishedScore(parseWatermark(config));
const plus = (latent, share, other) =>
  weightedSum([
    [1, latent],
    [share, other],
  ]);
const channelOf = (index) => Math.floor(index / 4096);

/** Applies a rule, as a reader would, to the statistics beside it. */
function followRule(detection) {
  const [, statistic, relation, cutOff] = /^(.+) ([<>≤≥]) ([\d.e-]+)/.exec(detection.rule);
  const value = {
    p: detection.p_value,
    'χ² p': detection.chi_square_p,
    'L1 distance': detection.l1_distance,
    'bit accuracy': detection.bit_acc,
    'cosine similarity': detection.cosine_similarity,
    'matching patches': 1024 * detection.patch_accuracy,
  }[statistic];
  return { '<': value < cutOff, '≤': value <= cutOff, '>': value > cutOff, '≥': value >= cutOff }[
    relation
  ];
}

test.each(everyDetector)('%j names its score, its rule and its p-value', async (config) => {
  const watermark = await create(config);
  const marked = watermark.detect(embed(watermark, normals(1)));
  const unmarked = watermark.detect(normals(2));
  expect(marked.score).toBeGreaterThan(unmarked.score);
  for (const found of [marked, unmarked]) {
    expect(found.score_name).toBe(scoreOf(withoutSecrets(parseWatermark(config))).name);
    expect(found.is_watermarked).toBe(followRule(found));
    expect(found.p_value).toBeGreaterThan(0);
    expect(Math.max(found.log10_p, -300)).toBeCloseTo(Math.max(Math.log10(found.p_value), -300), 9);
    expect(found.warning).toBeUndefined();
  }
});

test('no two scores of a method share a name', () => {
  const names = everyDetector.map(
    (config) => config.algorithm_name + config.wm_type + scoreOf(parseWatermark(config)).name,
  );
  expect(new Set(names).size).toBe(names.length);
});

test('the logarithm of a p-value stays exact below the smallest double', async () => {
  // Every sign is right and of one size, so the score is √16384.
  const signs = await create({ algorithm_name: 'GS' });
  const found = signs.detect(embed(signs, normals(1)).map(Math.sign));
  const { log } = fixture('log_tails').cases.find(({ given }) => given.join() === '128');
  expect(found).toMatchObject({
    score: 128,
    p_value: Number.MIN_VALUE,
    rule: 'bit accuracy > 0.7',
  });
  expect(found.log10_p).toBeCloseTo(log / Math.LN10, 6);

  const bits = await create({ algorithm_name: 'GS', hw_copy: 2, detector_type: 'bit_acc' });
  expect(bits.detect(embed(bits, normals(1))).log10_p).toBeCloseTo(-4096 * Math.log10(2), 6);
});

describe('the published protocol', () => {
  test.each(everyMethod)('changes the score of %j and not its mark', async (config) => {
    const usual = parseWatermark(config);
    const spec = published(config);
    expect(parseWatermark(spec)).toEqual(spec);
    expect(fingerprintOf(spec)).toBe(fingerprintOf(usual));
    const before = await create(usual);
    const after = await create(spec);
    const marked = embed(after, normals(1));
    expect(hashBytes(new Uint8Array(marked.buffer))).toBe(
      hashBytes(new Uint8Array(embed(before, normals(1)).buffer)),
    );
    expect(after.latentHook?.identity).toBe(before.latentHook?.identity);
    expect(scoreOf(usual).published).toBe(false);
    // GaussMarker's score needs trained networks, and its results say what stands in for them.
    expect(scoreOf(spec).published).toBe(spec.algorithm_name !== 'GM');
    expect('substitute' in after.detect(marked)).toBe(
      ['GM', 'SEAL', 'ROBIN', 'WIND', 'VideoMark'].includes(spec.algorithm_name),
    );
  });

  test.each(pixelWatermarks.all())('scores $name by its bit accuracy', ({ name }) => {
    expect(scoreOf(parseWatermark(name)).published).toBe(false);
    expect(scoreOf(parseWatermark(published(name)))).toEqual({
      name: 'bit accuracy',
      published: true,
    });
  });

  test('names a pixel score as its detections do', async () => {
    for (const spec of [parseWatermark('DwtDct'), published('DwtDct')]) {
      const watermark = await createPixelWatermark(spec, {});
      expect((await watermark.detect(pattern(256, 256))).score_name).toBe(scoreOf(spec).name);
    }
  });

  test.each(oracle.ring_id)(
    "RingID's distance, pooled and with channel_min, case %#",
    async ({ config, damaged, distances, identities }) => {
      for (const channel_min of [0, 1]) {
        const watermark = await create({ ...published('RI'), ...config, channel_min });
        const fresh = normals(3);
        const suspect = plus(embed(watermark, normals(1), 6), 0.3, normals(2)).map((value, i) =>
          channelOf(i) === damaged ? fresh[i] : value,
        );
        const { score, identity } = watermark.detect(suspect);
        expect(-score).toBeCloseTo(distances[channel_min], 3);
        expect(identity).toBe(identities[channel_min]);
      }
    },
  );

  test.each(oracle.hstr)("HSTR's distance, case %#", async ({ damaged, distances }) => {
    for (const channel_min of [0, 1]) {
      const watermark = await create({ ...published('SFW'), wm_type: 'HSTR', channel_min });
      const damage = normals(2).map((value, i) => (channelOf(i) === damaged ? 4 : 1) * value);
      const { score } = watermark.detect(plus(embed(watermark, normals(1)), 0.3, damage));
      expect(-score).toBeCloseTo(distances[channel_min], 3);
    }
  });

  test('WIND takes the distance from the nearest marked noise', async () => {
    const watermark = await create({ ...published('WIND'), num_noises: 12, num_groups: 1 });
    const noises = range(12).map((sample) => embed(watermark, normals(1), sample));
    for (const suspect of [plus(noises[5], 0.5, normals(2)), normals(3), normals(4)]) {
      const distances = noises.map((noise) => Math.hypot(...plus(suspect, -1, noise)));
      expect(-watermark.detect(suspect).score).toBeCloseTo(Math.min(...distances), 3);
    }
  });

  test('PRC reads the latent at its own scale', async () => {
    const usual = await create({ algorithm_name: 'PRC' });
    const watermark = await create(published('PRC'));
    const marked = plus(embed(usual, normals(1)), 1, normals(2));
    // So large a latent leaves only its signs, and every check then weighs the same.
    const saturated = watermark.detect(marked.map((value) => 1e9 * value));
    expect(saturated.score).toBeCloseTo(usual.detect(marked.map(Math.sign)).score, 4);
    expect(saturated.score).toBeLessThan(usual.detect(marked).score - 1);
    expect(watermark.detect(withUnitPower(marked)).score).toBeCloseTo(
      usual.detect(marked).score,
      4,
    );
  });

  test('VideoShield reads its bits from the frames in the order that they have', async () => {
    const watermark = await create(published('VideoShield'));
    const frames = splitFrames(embed(watermark, normals(1)), [4, 16, 16]);
    const found = watermark.detect(stackFrames(frames.toReversed(), 4));
    expect(found).toMatchObject({ bit_acc: 1, is_watermarked: false });
    expect(Math.abs(found.score - 0.5)).toBeLessThan(0.1);
  });
});

test.each(oracle.rotation)(
  "Rotation by $angle° gives the bytes of Tree-Ring's, which is torchvision's",
  async ({ angle, sha256 }) => {
    const chain = parseChain([{ name: 'Rotation', angle }]);
    const seed = { seed: 0, sample: 0 };
    const turned = await applyChain(pattern(512, 512), chain, seed, { kernels: arrayKernels });
    expect(hashBytes(turned.data)).toBe(sha256);
  },
);

describe('a message that is too short', () => {
  const warningOf = async (config, target) =>
    tooShortFor((await create(config)).detect(normals(1)), target);

  test('for the target is named, with the length that would do', async () => {
    expect(await warningOf({ algorithm_name: 'GS', hw_copy: 64 }, 0.01)).toMatch(
      /4 bits .* once in 16,.* at least 7 bits/,
    );
    expect(tooShortFor({ bits: '101101' }, 0.01)).toMatch(/6 bits/);
    expect(tooShortFor({ bits: '1011011' }, 0.01)).toBeUndefined();
  });

  test("for the verdict's cut-off is named, with the rate of false alarms", async () => {
    // 12 or more of 16 fair coins agree in 2,517 of 65,536 cases.
    const config = { algorithm_name: 'GS', hw_copy: 32 };
    expect((await create(config)).detect(normals(1)).chance_pass_p).toBeCloseTo(2517 / 65_536, 9);
    expect(await warningOf(config, 0.01)).toMatch(/"bit accuracy > 0.7" by chance .* 0.038/);
    expect(await warningOf(config, 0.05)).toBeUndefined();
    expect(await warningOf({ algorithm_name: 'GM', w_copy: 32, h_copy: 32 }, 0.01)).toMatch(
      /single out .* at least 40 bits/,
    );
  });

  test.each(['TR', 'GS', 'GM'])('is not a default of %s', async (algorithm_name) => {
    expect(await warningOf({ algorithm_name }, 0.01)).toBeUndefined();
  });
});

test("a user's method that says nothing of its score gets plain words and a p-value above zero", async () => {
  const bare = defineWatermark({
    ...{ name: 'Bare', title: '', summary: '', citation: '' },
    parameters: fields({}),
    secrets: [],
    freshKey: () => ({}),
    replacesNoise: false,
    create: () => ({
      embed: (noise) => noise,
      detect: ([first]) => ({ score: first, p_value: first > 0 ? 0 : 0.01, is_watermarked: true }),
    }),
  });
  watermarks.register(bare);
  const spec = parseWatermark('Bare');
  expect(withPublishedScore(spec)).toEqual(spec);
  const watermark = await createWatermark(spec, { shape: [4, 64, 64] });
  expect(watermark.detect(normals(1).fill(-1, 0, 1))).toMatchObject({
    score_name: scoreOf(spec).name,
    rule: "the method's own rule",
    log10_p: -2,
  });
  expect(watermark.detect(normals(1).fill(1, 0, 1)).p_value).toBe(Number.MIN_VALUE);
});
