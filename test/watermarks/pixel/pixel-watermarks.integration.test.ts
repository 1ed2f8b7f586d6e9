import { beforeAll, describe, expect, test } from 'vitest';
import { randomBits } from '../../../bench/detection/pixel-samples.ts';
import { CancelledError, PictureError } from '../../../src/core/errors.ts';
import { range } from '../../../src/core/math/numbers.ts';
import { crop } from '../../../src/core/media/image.ts';
import { Random } from '../../../src/core/random/random.ts';
import { describeParameters, resolveSettings } from '../../../src/core/settings/method.ts';
import { psnr } from '../../../src/metrics/psnr.ts';
import { logStudentTail } from '../../../src/core/math/log-tails.ts';
import { pixelWatermarks } from '../../../src/watermarks/registry.ts';
import { flat, largestGap, pattern } from '../../support/pattern.ts';
import { open, readPhotograph, readPicture, settingsOf } from '../../support/pixel-watermarks.ts';

let photograph;
beforeAll(async () => {
  photograph = await readPhotograph();
});

const bitsOf = (name, given) => pixelWatermarks.get(name).bitsOf(settingsOf(name, given));

describe.each(['DwtDct', 'DwtDctSvd', 'RivaGAN'])('%s', (name) => {
  const method = pixelWatermarks.get(name);

  test('takes bits or text, but not both', () => {
    expect(resolveSettings(method, { message: 'é' }, name)).not.toHaveProperty('bits');
    expect(bitsOf(name, { message: 'é!!' })).toMatch(/^110000111010100100100001/);
    expect(
      bitsOf(
        name,
        method.freshKey(() => 1),
      ),
    ).toBe('1'.repeat(32));
    const types = describeParameters(method).map(({ name, type }) => [name, type]);
    expect(Object.fromEntries(types)).toMatchObject({
      bits: 'text',
      message: 'text',
      random_message: 'boolean',
      strength: 'number',
      target_psnr: 'number',
      detector_type: 'choice',
      threshold_p_value: 'number',
    });
  });

  test('refuses to mark a small picture, but reads one', async () => {
    const watermark = await open(name);
    const refusal = watermark.embed(pattern(256, 255));
    await expect(refusal).rejects.toThrow(PictureError);
    await expect(refusal).rejects.toThrow(/256×255 pixels is too small/);
    for (const picture of [pattern(64, 32), flat(0, 50), flat(255, 50)]) {
      const detection = await watermark.detect(picture);
      expect(detection).toMatchObject({ is_watermarked: false, rule: 'p < 0.001' });
      expect(detection.score).toBeCloseTo(-Math.log10(detection.p_value), 9);
    }
    await watermark.release?.();
  });

  test('reads its text back, leaves the original alone, and can score by bit accuracy', async () => {
    const watermark = await open(name, { message: '潮', detector_type: 'bit_acc' });
    const original = crop(photograph, { x: 0, y: 0, width: 270, height: 259 });
    const shares = [];
    const marked = await watermark.embed(original, (share) => void shares.push(share));
    expect(largestGap(original.data, photograph.data)).toBe(0);
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(shares.at(-1)).toBeLessThan(1);
    expect(await watermark.detect(marked)).toMatchObject({
      message: '潮',
      score: 1,
      score_name: 'bit accuracy',
      is_watermarked: true,
    });
    const cancel = () => Promise.reject(new CancelledError());
    await expect(watermark.detect(marked, cancel)).rejects.toThrow(CancelledError);
    await watermark.release?.();
  });
});

test('RivaGAN repeats a short message and refuses a long one', () => {
  expect(bitsOf('RivaGAN', { message: 'Hi' })).toBe(bitsOf('RivaGAN', { message: 'HiHi' }));
  expect(bitsOf('RivaGAN', { bits: '110' })).toBe('110'.repeat(11).slice(0, 32));
  expect(() => settingsOf('RivaGAN', { message: '潮位' })).toThrow(/6 bytes.*at most 4.*Shorten/);
  expect(() => settingsOf('RivaGAN', { bits: '1'.repeat(33) })).toThrow(/33 bits.*at most 32/);
});

test('a DWT method needs a block for each bit', async () => {
  const watermark = await open('DwtDctSvd', { bits: randomBits(1025, 0) });
  await expect(watermark.embed(pattern(256, 256))).rejects.toThrow(/carry 1024 bits.*has 1025/);
  await expect(watermark.detect(pattern(7, 300))).rejects.toThrow(PictureError);
});

test('DwtDctSvd carries random messages on crops of random sizes', async () => {
  const whole = await readPicture('models/photographs/cat.jpg');
  const random = new Random(5);
  for (const seed of range(20)) {
    const size = { width: random.integer(256, 440), height: random.integer(256, 300) };
    const original = crop(whole, { x: random.integer(0, 10), y: 0, ...size });
    const bits = randomBits(random.integer(16, 300), seed);
    const watermark = await open('DwtDctSvd', { bits });
    const marked = await watermark.embed(original);
    expect(psnr.measure(marked, original)).toBeGreaterThan(35);
    expect(await watermark.detect(marked)).toMatchObject({ bits, is_watermarked: true });
  }
});

test('the logarithm of the p-value stays exact where the p-value underflows', async () => {
  const watermark = await open('DwtDctSvd', { bits: randomBits(4000, 0) });
  const marked = await watermark.embed(await readPicture('models/photographs/tower.jpg'));
  const { p_value, log10_p, score } = await watermark.detect(marked);
  expect(p_value).toBe(0);
  expect(log10_p).toBeLessThan(-400);
  expect(score).toBe(-log10_p);
  // From mpmath's regularised incomplete beta function.
  expect(logStudentTail(2, 30)).toBeCloseTo(-3.60040998, 6);
  expect(logStudentTail(12, 30)).toBeCloseTo(-28.90753139, 6);
  expect(logStudentTail(90, 1)).toBeCloseTo(-5.64458071, 6);
  expect(logStudentTail(200, 3998)).toBeCloseTo(-4799.31970303, 6);
});
