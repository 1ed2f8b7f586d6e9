import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { CancelledError } from '../../../src/core/errors.ts';
import { blankImage, crop } from '../../../src/core/media/image.ts';
import { AutoWatermark, DiffusionConfig, searchKnown } from '../../../src/index.ts';
import { textToBits } from '../../../src/watermarks/pixel/message.ts';
import { PUBLIC_DATA } from '../../support/fixtures.ts';
import { platform, readPicture } from '../../support/pixel-watermarks.ts';

let config, photograph, marked;

const load = (name, algorithm_config = {}) =>
  AutoWatermark.load(name, { algorithm_config, diffusion_config: config });
const mark = async (name, message, image = photograph) =>
  (await load(name, { message })).embedWatermarkInMedia(image);
const detect = async (image, options = {}, settings = { message: 'user-0001' }) =>
  (await load('DwtDctSvd', settings)).detectWatermarkInMedia(image, options);
const read = async (name, image, options = {}) =>
  (await load(name)).readMessageInMedia(image, options);

/** The picture after an edit by libvips, as a file of that kind reads. */
async function edited({ width, height, data }, edit) {
  const file = edit(sharp(data, { raw: { width, height, channels: 3 } }).png());
  return platform.codecs.decode(await file.toBuffer());
}

beforeAll(async () => {
  config = new DiffusionConfig({ platform });
  const whole = await readPicture('models/photographs/astronaut.jpg');
  photograph = crop(whole, { x: 90, y: 20, width: 333, height: 301 });
  marked = await mark('DwtDctSvd', 'user-0001');
});
afterAll(() => config.close());

describe('another message', () => {
  test.each(['user-0003', 'user-9876', 'someone else'])('%s is not confirmed', async (message) => {
    expect(await detect(marked, {}, { message })).toMatchObject({
      is_watermarked: false,
      looked_for: message,
      other_message: 'user-0001',
    });
  });

  test('a longer message that begins with this one is another', async () => {
    const longer = await mark('DwtDctSvd', 'user-0001user-0002');
    expect((await detect(longer)).other_message).toBe('user-0001user-0002');
  });

  test('a damaged copy is still detected', async () => {
    const found = await detect(await edited(marked, (file) => file.jpeg({ quality: 70 })));
    expect(found.is_watermarked).toBe(true);
    expect(found).not.toHaveProperty('other_message');
  });

  test('the default bits are named, and inverted ones get a hint', async () => {
    expect((await detect(marked, {}, {})).looked_for).toMatch(/^[01]{32}$/);
    const bits = textToBits('user-0001').replace(/./g, (bit) => String(1 - bit));
    expect((await detect(marked, {}, { bits })).warning).toContain('the bits seem inverted');
  });
});

describe('reading', () => {
  test('a message is read with or without its length, and nothing from the original', async () => {
    for (const options of [{}, { length: 9 }]) {
      const { message, confidence } = await read('DwtDctSvd', marked, options);
      expect(message).toBe('user-0001');
      expect(confidence).toEqual(new Array(9).fill(0.99));
      expect((await read('DwtDctSvd', photograph, options)).message).toBeNull();
    }
  });

  test('a half turn is not read backwards, nor a flip as a longer text', async () => {
    const even = await mark(
      'DwtDctSvd',
      'test',
      crop(photograph, { x: 0, y: 0, width: 320, height: 296 }),
    );
    expect(await read('DwtDctSvd', await edited(even, (file) => file.rotate(180)))).toMatchObject({
      message: 'test',
      undone: 'a half turn',
    });
    expect((await read('DwtDctSvd', await edited(even, (file) => file.flip()))).message).toBe(
      'test',
    );
  });

  test('RivaGAN is read too', async () => {
    const otters = await readPicture('models/photographs/otters.jpg');
    const part = crop(otters, { x: 200, y: 100, width: 256, height: 256 });
    const options = { search: false };
    expect((await read('RivaGAN', await mark('RivaGAN', 'Zoë', part), options)).message).toBe(
      'Zoë',
    );
    expect((await read('RivaGAN', part, options)).message).toBeNull();
  });

  test('a wrong length and a latent watermark are refused', async () => {
    await expect(read('RivaGAN', marked, { length: 5 })).rejects.toThrow(/from 1 to 4, not 5/);
    await expect(read('TR', marked)).rejects.toThrow(/TR has no message.*DwtDct/);
  });
});

describe('the search', () => {
  const border = { top: 24, bottom: 13, left: 41, right: 40, background: 'white' };
  test.each([
    ['a border around 333×301 pixels', (file) => file.extend(border)],
    ['a border around 333×301 pixels', (file) => file.extend(border).jpeg({ quality: 90 })],
    ['a quarter turn clockwise', (file) => file.rotate(90)],
    ['a quarter turn anticlockwise', (file) => file.rotate(270)],
    ['a mirror', (file) => file.flop()],
    ['a mirror from top to bottom', (file) => file.flip()],
    [
      'a quarter turn clockwise',
      (file) => file.jpeg({ quality: 95 }).withMetadata({ orientation: 6 }),
    ],
  ])('undoes %s', async (undone, edit) => {
    const picture = await edited(marked, edit);
    expect(await detect(picture)).toMatchObject({ is_watermarked: true, undone });
    expect((await detect(picture, { search: false })).is_watermarked).toBe(false);
  });

  test('corrects the p-value, and leaves the score', async () => {
    const plain = await detect(marked, { search: false });
    const { p_value, score, trials } = await detect(marked);
    const turned = await detect(await edited(marked, (file) => file.rotate(90)));
    expect(score).toBe(plain.score);
    expect(p_value / plain.p_value).toBeCloseTo(2);
    expect(turned.p_value / plain.p_value).toBeCloseTo(2 * (trials - 1));
  });

  test("undoes scaling and cropping, and takes nothing from the original's own mark", async () => {
    const edit = (file) => file.extract({ left: 37, top: 21, width: 250, height: 220 }).resize(200);
    expect(await detect(await edited(marked, edit), { original: photograph })).toMatchObject({
      is_watermarked: true,
      message: 'user-0001',
      undone: 'scaling from 250×220 to 200×176 and a crop to 250×220 at (37, 21)',
    });
    const unmarked = await detect(await edited(photograph, edit), { original: marked });
    expect(unmarked.p_value).toBeGreaterThan(0.05);
    expect(unmarked).not.toHaveProperty('warning');
  });

  test('says so if the original is another picture', async () => {
    const original = await readPicture('models/photographs/cat.jpg');
    expect((await detect(marked, { original })).warning).toContain('could not be matched');
  });

  test('finds a turned mark in a large picture from excerpts, and can be cancelled', async () => {
    const large = await edited(photograph, (file) => file.resize(1200, 1001));
    const turned = await edited(await mark('DwtDct', 'InvokeAI', large), (file) => file.rotate(90));
    const shares = [];
    const found = await searchKnown(turned, {}, (share) => void shares.push(share));
    expect(found).toMatchObject({ found: 'InvokeAI', undone: 'a quarter turn clockwise' });
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    const cancel = (share) => (share > 0.1 ? Promise.reject(new CancelledError()) : undefined);
    await expect(searchKnown(turned, {}, cancel)).rejects.toThrow(CancelledError);
  });
});

describe('known marks', () => {
  test("InvokeAI's is found and read, and a similar text is not taken for it", async () => {
    const invoke = await mark('DwtDct', 'InvokeAI');
    expect(await searchKnown(invoke)).toMatchObject({ found: 'InvokeAI', message: 'InvokeAI' });
    expect((await read('DwtDct', invoke)).message).toBe('InvokeAI');
    expect(await searchKnown(await mark('DwtDct', 'InvokeAJ'))).toMatchObject({
      found: null,
      other_message: 'InvokeAJ',
    });
  });

  test("Stable Diffusion 2's own picture reads exactly", async ({ skip }) => {
    const path = join(PUBLIC_DATA, 'stable-diffusion-2/merged-dog.png');
    skip(!existsSync(path), 'TIDEMARK_DATA has no folder stable-diffusion-2');
    const image = await platform.codecs.decode(readFileSync(path));
    expect(await searchKnown(image)).toMatchObject({
      found: 'SD2',
      message: 'SDV2',
      soft_bit_acc: 1,
    });
    expect((await read('DwtDct', image)).message).toBe('SDV2');
  });
});

describe('latent watermarks', () => {
  const grey = () => ({ ...blankImage(32, 32), data: new Uint8Array(32 * 32 * 3).fill(128) });

  test('a short message gets the warning that a run gives', async () => {
    const watermark = await load('GS', { hw_copy: 32, channel_copy: 2 });
    const { warning } = await watermark.detectWatermarkInMedia(photograph, {
      num_inference_steps: 2,
    });
    expect(warning).toMatch(/A message of 8 bits passes the rule .* at a rate of 0\.145/);
  });

  test('flat grey is not marked, although its patches match', async () => {
    const watermark = await load('SEAL', { detector_type: 'patch_accuracy' });
    const found = await watermark.detectWatermarkInMedia(grey(), { num_inference_steps: 8 });
    expect(found.is_watermarked).toBe(false);
    expect(found.warning).toContain("passes the method's cut-off");
  });
});
