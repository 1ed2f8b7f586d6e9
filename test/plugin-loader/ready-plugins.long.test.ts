import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { pluginHint } from '../../src/cli/plugins.ts';
import { loadPlugin } from '../../src/plugin-loader/index.ts';
import { locatePlugin, READY_PLUGINS } from '../../src/plugin-loader/locate-plugin.ts';
import { checkPluginsLoaded } from '../../src/plugins/registry.ts';
import { watermarkMethod } from '../../src/watermarks/methods.ts';
import { createPixelWatermark, parseWatermark } from '../../src/watermarks/spec.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { pattern } from '../support/pattern.ts';
import { platform } from '../support/pixel-watermarks.ts';
import { writeFiles } from '../support/plugins.ts';
import { testPython } from '../support/python.ts';

const folder = temporaryFolder();
let plugin;
beforeAll(async () => {
  vi.stubEnv('PYTHON', testPython());
  plugin = await loadPlugin('builtin:videoseal');
});
afterAll(async () => {
  await plugin.close();
  vi.unstubAllEnvs();
});

test('builtin:videoseal loads without its packages, and goes by that name', async () => {
  expect(plugin.watermarks).toEqual(READY_PLUGINS[0].watermarks);
  expect(watermarkMethod('PixelSeal').plugin.file).toBe('builtin:videoseal');
  expect(() => checkPluginsLoaded(['builtin:videoseal'], 'it')).not.toThrow();
  const byName = await locatePlugin('builtin:videoseal', folder);
  expect(await locatePlugin(byName.path, folder)).toEqual(byName);
});

test('its first use says what to install', async () => {
  const checkpoint = writeFiles(folder, { 'mine.pth': 'weights' });
  const spec = parseWatermark({ algorithm_name: 'VideoSeal', checkpoint });
  const { detect } = await createPixelWatermark(spec, { platform });
  await expect(detect(pattern(8, 8))).rejects.toThrow('-m pip install videoseal"');
});

test("its results depend on the checkpoint's content", () => {
  const [before, after] = ['first', 'second'].map((weights) => {
    const checkpoint = writeFiles(folder, { 'changing.pth': weights });
    return watermarkMethod('VideoSeal').hashFiles({ checkpoint });
  });
  expect(before).toEqual(expect.any(String));
  expect(after).not.toBe(before);
});

test('a wrong name, or a missing --plugin, gets the right one', async () => {
  await expect(loadPlugin('builtin:pixelseal')).rejects.toThrow('It has "builtin:videoseal".');
  expect(pluginHint(new Error('unknown watermark "PixelSeal".'))).toBe(
    'For PixelSeal, add --plugin builtin:videoseal.',
  );
});
