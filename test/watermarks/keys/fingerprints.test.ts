import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { hashOf } from '../../../src/core/formats/hash.ts';
import { describeParameters } from '../../../src/core/settings/method.ts';
import { watermarks, writeKeyFile } from '../../../src/index.ts';
import { storeTensor } from '../../../src/watermarks/keys/key-tensors.ts';
import { startingDraws } from '../../../src/watermarks/latent/robin/pattern.ts';
import {
  fingerprintOf,
  hasPublicKey,
  missingSecret,
  parseWatermark,
  withoutSecrets,
} from '../../../src/watermarks/spec.ts';
import { create, embed } from '../../support/latents.ts';
import { largestGap, normals } from '../../support/pattern.ts';

const WRAP = 2 ** 32;
const tensor = (data) => storeTensor({ shape: [data.length], data });
const spectrum = tensor(normals(5).map((value) => 45 * value));
const bits = (count) => tensor(normals(6, count).map((value) => Number(value > 0)));
const fittedFrom = (seed) => ({
  pattern: Array.from(startingDraws(seed, 25), (value) => 40 * value),
  loss: [],
  calibration: { applies_to: '', pictures: 8, mean: 0, deviation: 1 },
});

// A name, its settings, and changes to them. Some changes move the mark and some do not.
test.each([
  [
    'TR',
    {},
    [{ w_seed: 999_999 + WRAP }, { w_channel: 2 }, { w_pattern: 'rand' }, { w_radius: 9 }],
  ],
  ['TR', {}, [{ w_pattern_const: 3 }, { threshold: 1 }, { tensors: { other: spectrum } }]],
  [
    'TR',
    { w_pattern: 'zeros' },
    [{ w_seed: 1 }, { w_pattern: 'const' }, { w_pattern: 'seed_zeros' }],
  ],
  ['TR', { w_pattern: 'const', w_pattern_const: 9 }, [{ w_seed: 1 }, { w_pattern_const: 8 }]],
  [
    'TR',
    { tensors: { gt_patch: spectrum } },
    [{ w_seed: 1 }, { w_pattern: 'zeros' }, { w_radius: 9 }],
  ],
  ['GS', {}, [{ wm_key: 42 + WRAP }, { chacha_key_seed: 123_456 + WRAP }, { hw_copy: 4 }]],
  ['GS', { chacha: false }, [{ chacha_key_seed: 1 }, { chacha_nonce_seed: 1 }, { chacha: true }]],
  [
    'GS',
    { tensors: { watermark: bits(256) } },
    [{ wm_key: 1 }, { tensors: { watermark: bits(256), key: bits(16_384) } }],
  ],
  ['GM', { w_pattern: 'zeros' }, [{ w_seed: 1 }, { watermark_seed: WRAP }, { w_copy: 4 }]],
  ['RI', {}, [{ w_seed: 999_999 + WRAP }, { fix_gt: 0 }, { time_shift: 0 }, { channel_min: 1 }]],
  ['ROBIN', {}, [{ w_seed: 999_999 + WRAP }, { w_channel: 1 }]],
  ['ROBIN', { tensors: { opt_wm: spectrum } }, [{ w_seed: 1 }, { fitted: fittedFrom(1) }]],
  ['WIND', {}, [{ w_seed: 99_999 + WRAP }, { hash_function: 'md5' }, { group_radius: 6 }]],
  ['SFW', {}, [{ w_seed: 10_042 }, { w_seed: 43 }, { wm_type: 'HSTR' }, { delta: 0 }]],
  ['SFW', { wm_type: 'HSTR' }, [{ w_seed: 10_042 }, { w_seed: 42 + WRAP }, { delta: 0 }]],
  ['SEAL', {}, [{ b_value: 6 }, { theta_mid: 50 }]],
  ['VideoShield', {}, [{ wm_key: 42 + WRAP }, { k_f: 4 }, { t_temp: 0.6 }]],
  ['VideoMark', {}, [{ fpr: 1.1e-9 }, { fpr: 1e-6 }, { prc_t: 4 }, { var: 1 }]],
])('the fingerprint of %s changes when its mark does, case %#', async (name, given, changes) => {
  const config = { algorithm_name: name, ...given };
  const usual = embed(await create(config), normals(1));
  for (const change of changes) {
    const changed = { ...config, ...change };
    const sameMark = largestGap(embed(await create(changed), normals(1)), usual) < 1e-5;
    const [before, after] = [config, changed].map((each) => fingerprintOf(parseWatermark(each)));
    expect(before === after, Object.keys(change)[0]).toBe(sameMark);
  }
});

test("PRC's fingerprint follows the length of its message", () => {
  const [usual, asLong, shorter] = ['Hello, World!', 'Hello, Earth!', 'Hello'].map((message) =>
    fingerprintOf(parseWatermark({ algorithm_name: 'PRC', message })),
  );
  expect(asLong).toBe(usual);
  expect(shorter).not.toBe(usual);
});

test.each(watermarks.all())("$name's key lists parameters that it has", (method) => {
  const names = describeParameters(method).map(({ name }) => name);
  expect(names).toEqual(expect.arrayContaining(method.key.parameters));
});

test.each([
  ...['zeros', 'const', 'seed_zeros', 'seed_ring', 'seed_rand'].map((w_pattern) => ({ w_pattern })),
  { tensors: { gt_patch: tensor(new Float32Array(16_384)) } },
])('Tree-Ring has no secret where another seed finds its mark, case %#', async (settings) => {
  const spec = parseWatermark({ algorithm_name: 'TR', w_seed: 1, ...settings });
  const marked = embed(await create(spec), normals(1));
  expect((await create({ ...spec, w_seed: 2 })).detect(marked).is_watermarked).toBe(true);
  expect(missingSecret(spec)).toMatch(/^TR has no secret: .+\. (Set w_pattern|Import)/);
  expect([spec, withoutSecrets(spec)].map(hasPublicKey)).toEqual([true, true]);
});

test.each([
  { algorithm_name: 'TR', w_seed: 999_999 + WRAP },
  { algorithm_name: 'SFW', w_seed: 70_042 },
  { algorithm_name: 'GS', chacha: false, chacha_key_seed: 5 },
  { algorithm_name: 'WIND', num_noises: 20, w_seed: 5 },
  { algorithm_name: 'GM', w_seed: 5 },
  { algorithm_name: 'ROBIN', fitted: fittedFrom(999_999) },
  { algorithm_name: 'VideoMark', sequence_seed: 5, keygen: { gen_matrix_seed: 5 } },
])('$algorithm_name is public where the default secrets find its mark', async (config) => {
  const { secrets } = watermarks.get(config.algorithm_name);
  const open = Object.entries(config).filter(([name]) => !secrets.includes(name));
  const marked = embed(await create(config), normals(1));
  expect((await create(Object.fromEntries(open))).detect(marked).is_watermarked).toBe(true);
  const spec = parseWatermark(config);
  const hidden = withoutSecrets(spec);
  expect([spec, hidden].map(hasPublicKey)).toEqual([true, true]);
  expect(withoutSecrets(hidden)).toEqual(hidden);
  expect(fingerprintOf(hidden)).toBe(fingerprintOf(spec));
});

test.each([
  { algorithm_name: 'TR', w_seed: 5, w_pattern: 'rand' },
  { algorithm_name: 'TR', w_pattern: 'zeros', tensors: { gt_patch: spectrum } },
  { algorithm_name: 'GM', w_pattern: 'zeros', chacha_key_seed: 5 },
  { algorithm_name: 'ROBIN', fitted: fittedFrom(5) },
])('$algorithm_name keeps its secret, case %#', (config) => {
  const spec = parseWatermark(config);
  for (const each of [spec, withoutSecrets(spec)]) {
    expect(hasPublicKey(each)).toBe(false);
    expect(missingSecret(each)).toBeUndefined();
  }
  expect(() => parseWatermark(withoutSecrets(spec))).toThrow(/fingerprint of a secret/);
});

test('a report with the public key and other parameters runs again', () => {
  const spec = parseWatermark({ algorithm_name: 'TR', w_channel: 1 });
  expect(parseWatermark(withoutSecrets(spec))).toEqual(spec);
});

describe('fingerprints of release 0.1', () => {
  const earlier = (w_seed) => hashOf(['TR', { w_seed }]).slice(0, 16);
  const zeros = parseWatermark({ algorithm_name: 'TR', w_pattern: 'zeros' });

  test('stay for keys with default parameters, but for the seeds that HSQR cuts short', () => {
    const stored = JSON.parse(readFileSync('test/fixtures/stored/v1/keys.json', 'utf8'));
    const renamed = stored
      .map(({ key }) => key)
      .filter((key) => fingerprintOf(parseWatermark(key)) !== key.fingerprint);
    expect(renamed.map(({ algorithm_name }) => algorithm_name)).toEqual(['SFW']);
  });

  test('still open a key file, and no other key', () => {
    const spec = { ...zeros, w_seed: 5 };
    const file = { ...JSON.parse(writeKeyFile(spec)), fingerprint: earlier(5) };
    expect(parseWatermark(file)).toEqual(spec);
    expect(() => parseWatermark({ ...file, w_seed: 6 })).toThrow(/do not match/);
  });

  test('still stand for the public key in a report', () => {
    const spec = parseWatermark({ algorithm_name: 'TR', w_channel: 1 });
    const shown = { ...spec, w_seed: `fingerprint:${earlier(999_999)}` };
    expect(hasPublicKey(shown)).toBe(true);
    expect(parseWatermark(shown)).toEqual(spec);
    expect(hasPublicKey({ ...zeros, w_seed: `fingerprint:${earlier(5)}` })).toBe(true);
  });
});
