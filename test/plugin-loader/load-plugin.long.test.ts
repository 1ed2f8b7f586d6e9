import { copyFileSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { resize } from '../../src/core/pixels/resize.ts';
import { AutoWatermark, DiffusionConfig, Editor, parseWatermark } from '../../src/index.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { loadPlugin } from '../../src/plugin-loader/index.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { pattern } from '../support/pattern.ts';
import { writeFiles } from '../support/plugins.ts';
import { rivaGanFiles } from '../support/python.ts';

const platform = nodePlatform();
const diffusion_config = new DiffusionConfig({ platform, num_inference_steps: 4, seed: 1 });
const root = temporaryFolder();

async function load(file, options) {
  const plugin = await loadPlugin(file, options);
  onTestFinished(() => plugin.close());
  return plugin;
}

const open = (name, settings = {}) => AutoWatermark.load(name, settings, diffusion_config);
const finds = async (watermark, picture) =>
  (await watermark.detectWatermarkInMedia(picture)).is_watermarked;

test('a pixel plugin marks a picture that only its key finds, until it is closed', async () => {
  const plugin = await load('plugins/starters/pixel.js');
  expect(plugin).toMatchObject({ watermarks: ['MyPixelMark'], attacks: [] });
  const [mine, other] = [await open('MyPixelMark', { key: 7 }), await open('MyPixelMark')];
  const plain = { width: 128, height: 128, data: new Uint8Array(128 * 128 * 3).fill(100) };
  const marked = await mine.embedWatermarkInMedia(plain);
  expect(await finds(mine, marked)).toBe(true);
  expect(await finds(mine, plain)).toBe(false);
  expect(await finds(other, marked)).toBe(false);
  await expect(loadPlugin('plugins/starters/pixel.js')).rejects.toThrow(
    /"MyPixelMark" is taken by pixel/,
  );
  expect(await finds(mine, marked)).toBe(true);
  await plugin.close();
  expect(() => parseWatermark('MyPixelMark')).toThrow(/unknown watermark/);
});

test('a latent plugin marks what the model draws', async () => {
  await load('plugins/starters/latent.js');
  const mine = await open('MyLatentMark');
  expect(await finds(mine, await mine.generateWatermarkedMedia('a house'))).toBe(true);
  expect(await finds(mine, await mine.generateUnwatermarkedMedia('a house'))).toBe(false);
  await expect(mine.embedWatermarkInMedia(pattern(64, 64))).rejects.toThrow(
    /cannot mark a finished/,
  );
});

test('a plugin that is loaded again works on the same config, with its new code', async () => {
  for (const score of [1, 1, 2]) {
    const code = `export const WATERMARKS = [
      { name: 'Fixed', embed: (image) => image, detect: () => ({ score: ${score} }) },
    ];`;
    const plugin = await load(writeFiles(root, { 'fixed.js': code }));
    const watermark = await open('Fixed');
    expect(await watermark.detectWatermarkInMedia(pattern(32, 32))).toMatchObject({ score });
    await plugin.close();
  }
});

test("a plugin's own generator draws the unmarked pictures too", async () => {
  const code = `export const WATERMARKS = [{
    name: 'Drawing',
    generate: (prompt, seed, marked) =>
      ({ width: 32, height: 32, data: new Uint8Array(3072).fill(prompt.length + marked) }),
    detect: () => ({ score: 0 }),
  }];`;
  await load(writeFiles(root, { 'drawing.js': code }));
  const watermark = await open('Drawing');
  expect((await watermark.generateWatermarkedMedia('four')).data[0]).toBe(5);
  expect((await watermark.generateUnwatermarkedMedia('four')).data[0]).toBe(4);
});

test("an ONNX pair of RivaGAN's files marks a photograph", async () => {
  for (const path of [...rivaGanFiles(), 'plugins/examples/rivagan.json'])
    copyFileSync(path, join(root, basename(path)));
  const { watermarks } = await load(join(root, 'rivagan.json'), { platform });
  const watermark = await open(watermarks[0]);
  const photograph = await platform.codecs.decode(readFileSync('models/photographs/astronaut.jpg'));
  const plain = resize(photograph, { width: 192, height: 192 }, 'bilinear', platform.kernels);
  expect(await finds(watermark, await watermark.embedWatermarkInMedia(plain))).toBe(true);
  expect(await finds(watermark, plain)).toBe(false);
});

test("a plugin's attack is an editor", async () => {
  const code = `export const ATTACKS = [
    { name: 'Invert', apply: (image) => ({ ...image, data: image.data.map((value) => 255 - value) }) },
  ];`;
  const { attacks } = await load(writeFiles(root, { 'invert.js': code }));
  const picture = pattern(32, 32);
  const { data } = await new Editor(attacks[0]).edit(picture);
  expect([...data]).toEqual([...picture.data].map((value) => 255 - value));
});

test('a wrong file, a wrong option and a hang are refused with their remedy', async () => {
  await expect(loadPlugin('README.md')).rejects.toThrow(/README.md: this is not a plugin/);
  await expect(loadPlugin('nowhere.py')).rejects.toThrow(/^nowhere.py: /);
  await expect(loadPlugin()).rejects.toThrow(/needs the path of a file/);
  await expect(loadPlugin('plugins/starters/pixel.js', { timout: 1 })).rejects.toThrow(/"timeout"/);
  const endless = writeFiles(root, { 'endless.js': 'for (;;);' });
  await expect(loadPlugin(endless, { timeout: 0.2 })).rejects.toThrow(/a higher timeout/);
});
