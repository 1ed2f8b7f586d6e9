import { expect, onTestFinished, test } from 'vitest';
import { createWatermark, fields, parseWatermark, watermarks } from '../../src/index.ts';
import { preferAsynchronous } from '../../src/watermarks/released-names.ts';
import { createLatentWatermark } from '../../src/watermarks/spec.ts';

const context = { shape: [1, 2, 2] };
const latent = Float32Array.of(1, -1, 1, -1);
const found = (score) => ({ score, p_value: 0.5, is_watermarked: false });

function register(watermark, more = {}) {
  const method = { name: 'Later', parameters: fields({}), secrets: [], create: () => watermark };
  watermarks.register({ ...method, ...more });
  onTestFinished(() => watermarks.unregister('Later'));
  return parseWatermark('Later');
}

test('a promised detection is completed and checked like any other', async () => {
  const spec = register({ detect: async ([first]) => found(Math.log(first)) });
  const watermark = await createLatentWatermark(spec, context);
  expect(await watermark.detect(latent)).toMatchObject({ score: 0, log10_p: Math.log10(0.5) });
  await expect(watermark.detect(latent.map((value) => -value))).rejects.toThrow('could not score');
});

test("a method with release 0.2's asynchronous answers at once, and the engine awaits the other", async () => {
  const asynchronous = { embed: async () => latent, detect: async () => found(2) };
  const spec = register({ detect: () => found(1), asynchronous });
  const watermark = await createWatermark(spec, context);
  expect(watermark.detect(latent).score).toBe(1);
  const used = preferAsynchronous(watermark);
  expect([(await used.detect(latent)).score, used.storesOutput]).toEqual([2, true]);
  expect(await used.embed(new Float32Array(4))).toBe(latent);
});

test("createWatermark refuses a plugin's method, which cannot answer at once", async () => {
  const spec = register({}, { plugin: { file: 'later.py' } });
  await expect(createWatermark(spec, context)).rejects.toThrow('AutoWatermark.load');
});
