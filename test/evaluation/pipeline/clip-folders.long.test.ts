import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { closePlugins, loadPlugins } from '../../../src/cli/plugins.ts';
import { loadPictureSet } from '../../../src/datasets/picture-set.ts';
import { memoryStore } from '../../../src/evaluation/pipeline/stores.ts';
import { renderReport } from '../../../src/evaluation/report/html.ts';
import { buildReport } from '../../../src/evaluation/report/report.ts';
import { pan } from '../../support/clips.ts';
import { temporaryFolder } from '../../support/fixtures.ts';
import { platform } from '../../support/pixel-watermarks.ts';
import { writeFiles } from '../../support/plugins.ts';
import { runFields, scoresOf } from '../../support/runs.ts';

const folder = temporaryFolder();
const at = (unmarked, others) => ({ unmarked: join(folder, unmarked), marked: {}, ...others });
const namesIn = async (...given) => {
  const { media, pairs, skipped } = await loadPictureSet(at(...given), 10, platform);
  return {
    media,
    names: pairs.map(({ unmarked }) => unmarked.name),
    reasons: skipped.map(({ reason }) => reason),
  };
};
const PLUGIN = `
const lowBits = {
  message_length: 32,
  encode: (image, bits) => ({ ...image, data: image.data.map((value, i) => (value & 254) + (bits[i] ?? 0)) }),
  decode: ({ data }) => Array.from(data.subarray(0, 32), (value) => value & 1),
};
let last;
export const WATERMARKS = [
  { ...lowBits, name: 'LowBits' },
  { ...lowBits, name: 'LastBits', encode: (image, bits) => ((last = bits), image), decode: () => last },
  { name: 'Corner', embed: (image) => ({ ...image, data: image.data.with(0, 1).with(1, 255) }), detect: ({ data }) => data[1] - data[0] },
];
export const ATTACKS = [
  { name: 'Invert', apply: (image) => ({ ...image, data: image.data.map((value) => 255 - value) }) },
  { name: 'AnyHeight', apply: ({ width, data }, seed) => ({ width, height: 1 + (seed % 200), data: data.slice(0, 3 * width * (1 + (seed % 200))) }) },
];`;

beforeAll(async () => {
  const [first, second] = [await pan('astronaut', 5), await pan('cat', 3)];
  const mp4 = await platform.video.encode(first, { codec: 'h264' });
  const gif = await platform.video.encode(second, { codec: 'gif' });
  const still = await platform.video.encode(
    { ...second, frames: [first.frames[0]] },
    { codec: 'gif' },
  );
  const files = {
    clips: { 'a.mp4': mp4, 'b.gif': gif },
    mixed: { 'a.mp4': mp4, 'b.gif': gif, 'c.gif': still },
    elsewhere: { 'a_wm.mov': gif, 'b_wm.mp4': mp4 },
  };
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(join(folder, name));
    for (const [file, bytes] of Object.entries(contents))
      writeFileSync(join(folder, name, file), bytes);
  }
  await loadPlugins({ plugin: [writeFiles(folder, { 'plugin.mjs': PLUGIN })] });
});
afterAll(closePlugins);

test('one picture keeps a folder a folder of pictures, unless its clips are asked for', async () => {
  expect(await namesIn('clips')).toEqual({
    media: 'video',
    names: ['a.mp4', 'b.gif'],
    reasons: [],
  });
  expect(await namesIn('mixed')).toEqual({
    media: 'image',
    names: ['b.gif', 'c.gif'],
    reasons: ['it is a clip, not a picture.'],
  });
  expect(await namesIn('mixed', { media: 'video' })).toEqual({
    media: 'video',
    names: ['a.mp4', 'b.gif'],
    reasons: ['it is a picture, not a clip.'],
  });
  const { records } = await runFields({ pictures: at('mixed'), watermarks: ['Corner'] });
  expect(records.map(({ skipped }) => skipped)).toEqual([
    expect.stringContaining('is a clip'),
    undefined,
  ]);
});

test('clips that were marked elsewhere pair by their names', async () => {
  const { pairs } = await loadPictureSet(
    at('clips', { marked: { X: join(folder, 'elsewhere') } }),
    10,
    platform,
  );
  expect(pairs.map(({ marked }) => marked.get('X').name)).toEqual(['a_wm.mov', 'b_wm.mp4']);
});

test('each clip is one sample, with every frame read, and the report names the rule', async () => {
  const store = memoryStore();
  const run = await runFields(
    {
      pictures: at('clips'),
      watermarks: [{ algorithm_name: 'DwtDctSvd', random_message: true, target_psnr: 38 }],
      attacks: { Swap: [{ name: 'FrameSwap', p: 0.5 }] },
      metrics: ['PSNR'],
    },
    { store },
  );
  const rows = scoresOf(run).filter(({ attack }) => attack === 'Swap');
  expect(
    rows.map(({ marked, detection }) => [
      marked,
      detection.is_watermarked,
      detection.frame_scores.length,
    ]),
  ).toEqual([
    [true, true, 5],
    [false, false, 5],
    [true, true, 3],
    [false, false, 3],
  ]);
  expect(rows[0].detection.bits).not.toBe(rows[2].detection.bits);
  const report = buildReport(run);
  expect(Math.abs(report.quality[0].marked - 38)).toBeLessThan(0.5);
  const page = await renderReport(run, report, store, platform);
  expect(page).toMatch(/each clip counts as one sample.*Bonferroni/);
  expect(page).toContain('up to 4 frames of each of the first 2 clips');
  expect(page).toContain('alt="Unmarked: a.mp4"');
});

test('a run that asks for the search undoes a mirror in each frame', async () => {
  const run = await runFields({
    pictures: at('clips'),
    dataset: { max_samples: 1 },
    detection: { search: true },
    watermarks: ['DwtDctSvd'],
    attacks: { Flip: [{ name: 'Flip' }] },
  });
  const flipped = scoresOf(run).filter(({ attack }) => attack === 'Flip');
  expect(flipped.map(({ detection }) => detection.is_watermarked)).toEqual([true, false]);
  expect(flipped[0].detection).toMatchObject({
    bit_acc: 1,
    undone: expect.stringContaining('mirror'),
  });
});

test('pixel, multi-bit and attack plugins work on clips, under several seeds', async () => {
  const run = await runFields({
    pictures: at('clips'),
    seed: [0, 1],
    watermarks: ['LowBits', 'Corner'],
    attacks: { Invert: [{ name: 'Invert' }] },
  });
  const marked = (name, condition) =>
    scoresOf(run).flatMap(({ watermark, attack, marked, detection }) =>
      marked && watermark === name && attack === condition ? detection : [],
    );
  expect(marked('LowBits', 'none').map(({ bit_acc }) => bit_acc)).toEqual([1, 1, 1, 1]);
  expect(new Set(marked('LowBits', 'none').map(({ bits }) => bits)).size).toBe(4);
  expect(marked('LowBits', 'Invert').map(({ bit_acc }) => bit_acc)).toEqual([0, 0, 0, 0]);
  expect(marked('Corner', 'Invert').map(({ score }) => score)).toEqual([-254, -254, -254, -254]);
});

test.each([
  [{ watermarks: ['LastBits'] }, /keeps state/],
  [
    { watermarks: ['Corner'], attacks: { A: [{ name: 'AnyHeight' }] } },
    /frames of a clip different sizes/,
  ],
  [
    { watermarks: ['Corner'], attacks: { A: [{ name: 'AverageRemoval' }] } },
    /single images, not on clips/,
  ],
  [{ watermarks: ['VideoShield'] }, /cannot run on folders/],
])('%j is refused on clips', async (fields, reason) => {
  await expect(runFields({ pictures: at('clips'), ...fields })).rejects.toThrow(reason);
});

test("a pixel watermark marks a video model's clips", async () => {
  const run = await runFields({
    model: 'pocket-video',
    generation: { num_inference_steps: 2 },
    dataset: { max_samples: 1 },
    watermarks: ['LowBits'],
  });
  const [marked, unmarked] = scoresOf(run).map(({ detection }) => detection);
  expect(marked).toMatchObject({ is_watermarked: true, frame_scores: new Array(16).fill(1) });
  expect(unmarked.is_watermarked).toBe(false);
});
