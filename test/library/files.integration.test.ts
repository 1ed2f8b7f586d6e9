import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { hashBytes } from '../../src/core/formats/hash.ts';
import { pictureNotes } from '../../src/evaluation/report/notes/picture-notes.ts';
import { fileSeed } from '../../src/evaluation/pipeline/seeds.ts';
import {
  AutoWatermark,
  createPixelWatermark,
  decodeMedia,
  DiffusionConfig,
  embedInFile,
  flatten,
  Flip,
  memoryStore,
  parseExperiment,
  parseWatermark,
  planExperiment,
  PSNRAnalyzer,
  runPlan,
} from '../../src/index.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { brighter, fileNamed, WIDE_PROFILE } from '../support/metadata.ts';

const folder = temporaryFolder();
const platform = nodePlatform({ directory: folder });
const photograph = () => sharp('models/photographs/astronaut.jpg').resize(256, 256);
const svd = () => createPixelWatermark(parseWatermark('DwtDctSvd'), { platform });
const psnrOf = (a, b) => new PSNRAnalyzer().analyze(a, b, { platform });

/** The photograph, with its top rows clear. */
function cutOut(rows) {
  const alpha = Buffer.alloc(256 * 256, 255).fill(0, 0, 256 * rows);
  return photograph()
    .joinChannel(alpha, { raw: { width: 256, height: 256, channels: 1 } })
    .png()
    .toBuffer();
}

test('a marked cut-out is the same cut-out, and says whether its mark outlasts a background', async () => {
  const mark = await svd();
  const original = await cutOut(32);
  const { bytes, ...result } = await embedInFile(mark, original, { platform });
  expect(result).toMatchObject({
    survived: true,
    survived_as_shown: true,
    kept: ['transparency'],
    notes: [],
  });
  expect((await decodeMedia(bytes, platform)).alpha).toEqual(
    (await decodeMedia(original, platform)).alpha,
  );
  expect(await embedInFile(mark, await cutOut(192), { platform })).toMatchObject({
    survived: true,
    survived_as_shown: false,
    notes: [expect.stringContaining('white background')],
  });
});

test('the PSNR is that of the pictures in sRGB, and a conversion first keeps the mark there', async () => {
  const path = join(folder, 'wide.icc');
  writeFileSync(path, WIDE_PROFILE);
  const original = await photograph().withIccProfile(path).png().toBuffer();
  const shown = async (file) => ({
    width: 256,
    height: 256,
    data: await sharp(file).raw().toBuffer(),
  });
  const mark = await svd();
  const { bytes, psnr, ...result } = await embedInFile(mark, original, { platform });
  expect(result).toMatchObject({ survived: true, survived_as_shown: false });
  expect(psnr).toBeCloseTo(await psnrOf(await shown(bytes), await shown(original)), 1);
  const stored = await psnrOf(
    await decodeMedia(bytes, platform),
    await decodeMedia(original, platform),
  );
  expect(stored - psnr).toBeGreaterThan(1);
  const converted = await embedInFile(mark, original, { platform, srgb: true });
  expect((await mark.detect(await shown(converted.bytes))).bit_acc).toBe(1);
});

test('a wrong option is refused', async () => {
  const file = fileNamed('clear.png');
  await expect(embedInFile(brighter, file, { platform, format: 'jpeg' })).rejects.toThrow('"jpg"');
  await expect(embedInFile(brighter, file, { platform, removelocation: true })).rejects.toThrow(
    'removeLocation',
  );
});

test('a marked image keeps its alpha, and an attacked one is on white', async () => {
  const image = await decodeMedia(await cutOut(32), platform);
  const mark = await AutoWatermark.load('DwtDctSvd', {
    diffusion_config: new DiffusionConfig({ platform }),
  });
  expect((await mark.embedWatermarkInMedia(image)).alpha).toEqual(image.alpha);
  const flipped = await new Flip().edit(image);
  expect(flipped).toEqual(await new Flip().edit(flatten(image)));
  expect([flipped.alpha, flipped.data[0]]).toEqual([undefined, 255]);
});

test.each([0, 255])(
  'shapes of level %i differ by their alpha, and hidden colours do not count',
  async (level) => {
    const shape = (alpha, hidden) => ({
      width: 2,
      height: 1,
      data: Uint8Array.from(alpha.flatMap((value) => Array(3).fill(value ? level : hidden))),
      alpha: Uint8Array.from(alpha),
    });
    expect(await psnrOf(shape([0, 255], level), shape([255, 0], level))).toBe(0);
    expect(await psnrOf(shape([0, 255], 9), shape([0, 255], 99))).toBe(Infinity);
  },
);

test('an experiment takes a cut-out on white, and reuses nothing stored under its digest', async () => {
  const files = [await cutOut(64), await cutOut(0)];
  mkdirSync(join(folder, 'pictures'));
  for (const [index, file] of files.entries())
    writeFileSync(join(folder, `pictures/${index}.png`), file);
  const [clear, opaque] = files.map((file) => hashBytes(file));
  const store = memoryStore();
  await store.put(clear, files[0]);
  const experiment = {
    version: 1,
    pictures: { unmarked: 'pictures' },
    watermarks: ['DwtDctSvd'],
    attacks: {},
    metrics: ['PSNR'],
  };
  const run = await runPlan(await planExperiment(parseExperiment(experiment), platform), platform, {
    store,
  });
  const [first, second] = run.records;
  expect(first.pictures[0]).not.toBe(clear);
  expect(fileSeed(0, first.pictures[0])).toEqual(fileSeed(0, clear));
  expect([second.pictures[0], second.flattened]).toEqual([opaque, undefined]);
  const marked = await (await svd()).embed(flatten(await decodeMedia(files[0], platform)));
  expect(await decodeMedia(await store.get(first.pictures[1]), platform)).toEqual(marked);
  expect(JSON.stringify(pictureNotes(run))).toMatch(/on white, in 1 sample\. The first is 0\.png/);
});
