import { readFileSync } from 'node:fs';
import { resolveSettings } from '../../src/core/settings/method.ts';
import { validate } from '../../src/core/settings/schema.ts';
import { nodeCodecs } from '../../src/platform/node/codecs.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { pixelWatermarks } from '../../src/watermarks/registry.ts';

export const platform = nodePlatform({ threads: 1 });

/** Checks the settings twice, as the pipeline does. */
export function settingsOf(name, given) {
  const method = pixelWatermarks.get(name);
  return validate(method.parameters, resolveSettings(method, given, name), name);
}

export const open = (name, given = {}) =>
  pixelWatermarks.get(name).create(settingsOf(name, given), { platform });

export const readPicture = (path) => nodeCodecs.decode(readFileSync(path));

const stored = (name) => readPicture(`test/fixtures/invisible-watermark/${name}.png`);

export const readPhotograph = () => stored('photograph');

/** That photograph as the package marked it. */
export async function markedByPackage(name) {
  const photograph = await readPhotograph();
  const { data } = await stored(name);
  return { ...photograph, data: photograph.data.map((value, i) => value + data[i] - 128) };
}
