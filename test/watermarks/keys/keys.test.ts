import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { Random } from '../../../src/core/random/random.ts';
import {
  createWatermark,
  fingerprintOf,
  parseWatermark,
  watermarks,
  withFreshKey,
  withTensors,
  writeKeyFile,
} from '../../../src/index.ts';
import { normals } from '../../support/pattern.ts';

const fitted = {
  pattern: new Array(25).fill(1),
  loss: [],
  calibration: { applies_to: '', pictures: 8, mean: 0, deviation: 1 },
};

describe.each(watermarks.all())('a key file of $name', ({ name, fit }) => {
  let key, file;
  beforeAll(() => {
    key = { ...withFreshKey(parseWatermark(name)), ...(fit && { fitted }) };
    file = JSON.parse(writeKeyFile(key));
  });

  test('reads back whole, and differs from the next', () => {
    expect(parseWatermark(file)).toEqual(key);
    expect(fingerprintOf(withFreshKey(key))).not.toBe(file.fingerprint);
  });

  test('is refused if any part is missing', () => {
    for (const part of Object.keys(file))
      expect(() => parseWatermark({ ...file, [part]: undefined }), part).toThrow();
  });
});

test('a key that is altered, newer or short of a nested seed says so', () => {
  const file = JSON.parse(writeKeyFile(withFreshKey(parseWatermark('PRC'))));
  expect(() => parseWatermark({ ...file, keygen: { ...file.keygen, indice_seed: 1 } })).toThrow(
    /do not match its fingerprint/,
  );
  expect(() =>
    parseWatermark({ ...file, keygen: { ...file.keygen, indice_seed: undefined } }),
  ).toThrow(/lacks keygen.indice_seed/);
  expect(() => parseWatermark({ ...file, version: 2 })).toThrow(/reads keys of version 1/);
});

describe('imported tensors', () => {
  const file = (name) => ({ name, bytes: readFileSync(`test/fixtures/${name}`) });
  const create = (spec, side = 16) =>
    createWatermark(parseWatermark(JSON.parse(writeKeyFile(spec))), { shape: [4, side, side] });
  const embed = (watermark) => watermark.embed(normals(1, 1024), { random: new Random(0) });
  const rings = parseWatermark({ algorithm_name: 'TR', w_radius: 6, w_pattern: 'rand' });

  test('.npy and safetensors give the same key, which replaces the seed', async () => {
    const [npy, safe] = ['gt_patch.npy', 'key.safetensors'].map((name) =>
      withTensors(rings, [file(name)]),
    );
    expect(fingerprintOf(npy)).toBe(fingerprintOf(safe));
    const [imported, drawn] = [await create(npy), await create(rings)];
    expect(
      [imported, drawn].map((watermark) => watermark.detect(embed(imported)).is_watermarked),
    ).toEqual([true, false]);
  });

  test('a message is read back bit for bit', async () => {
    const watermark = await create(
      withTensors(parseWatermark({ algorithm_name: 'GS', hw_copy: 4 }), [file('key.safetensors')]),
    );
    const bits = Array.from(normals(4, 64), (value) => Number(value > 0)).join('');
    expect(BigInt(`0x${watermark.detect(embed(watermark)).message}`)).toBe(BigInt(`0b${bits}`));
  });

  test('the wrong size, a cut file and another format are refused', async () => {
    await expect(create(withTensors(rings, [file('gt_patch.npy')]), 64)).rejects.toThrow(
      /has shape \[1, 4, 16, 16, 2\]/,
    );
    expect(() =>
      withTensors(rings, [{ name: 'a.npy', bytes: file('gt_patch.npy').bytes.subarray(0, 900) }]),
    ).toThrow(/a\.npy: it is cut short/);
    expect(() => withTensors(rings, [file('rates.json')])).toThrow(
      /neither a \.npy nor a safetensors/,
    );
  });
});
