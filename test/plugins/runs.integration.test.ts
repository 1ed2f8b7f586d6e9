import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { closePlugins, loadPlugins } from '../../src/cli/plugins.ts';
import { describeParameters } from '../../src/core/settings/method.ts';
import { memoryStore } from '../../src/evaluation/pipeline/stores.ts';
import { checkInputs } from '../../src/evaluation/plugin-check/check-inputs.ts';
import { buildReport } from '../../src/evaluation/report/report.ts';
import {
  checkSession,
  parseSessionSettings,
} from '../../src/evaluation/session/session-settings.ts';
import { WatermarkSession } from '../../src/evaluation/session/session.ts';
import { metrics } from '../../src/metrics/registry.ts';
import { loadPlugin } from '../../src/plugin-loader/index.ts';
import { watermarkMethod } from '../../src/watermarks/methods.ts';
import { parseWatermark } from '../../src/watermarks/spec.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { pattern } from '../support/pattern.ts';
import { platform } from '../support/pixel-watermarks.ts';
import { writeFiles, writePictures } from '../support/plugins.ts';
import { runFields, scoresOf } from '../support/runs.ts';

const folder = temporaryFolder();
const pictures = { unmarked: join(folder, 'pictures') };
const PLUGIN = `
import { readFileSync } from 'node:fs';
const amountIn = (name) => Number(readFileSync(new URL(name, import.meta.url), 'utf8'));
const first = (image, value) => ({ ...image, data: image.data.with(0, value) });
const lowBits = {
  message_length: 16,
  encode: (image, bits) => ({ ...image, data: image.data.map((value, i) => (value & 254) + (bits[i] ?? 0)) }),
  decode: ({ data }) => Array.from(data.subarray(0, 16), (value) => value & 1),
};
let last;
export const WATERMARKS = [
  { ...lowBits, name: 'LowBits' },
  { ...lowBits, name: 'LastBits', encode: (image, bits) => ((last = bits), image), decode: () => last },
  { name: 'LastSeed', embed: (image, seed) => first(image, (last = seed % 251)), detect: ({ data }) => Number(data[0] === last) },
  { name: 'LastKey', parameters: { level: 1 }, embed: (image, _, { level }) => first(image, (last = level)), detect: ({ data }) => Number(data[0] === last) },
  { name: 'LastNoise', embed_noise: (noise) => (last = noise), detect_noise: (noise) => noise[0] * last[0] },
  {
    name: 'Reads',
    parameters: { weights: 'a.txt', log: 'log.txt', bands: [1, 2], mask: null },
    embed: (image, _, { weights }) => first(image, amountIn(weights)),
    detect: ({ data }, { bands, mask }) => ({ score: data[0], bands, masked: mask !== null }),
    encode: () => 'a helper',
    decode: () => 'a helper',
  },
];
export const ATTACKS = [{ name: 'Sets', parameters: { file: 'a.txt' }, apply: (image, _, { file }) => first(image, amountIn(file)) }];
export const METRICS = [{ name: 'Amount', parameters: { file: 'a.txt' }, measure: (_, __, { file }) => amountIn(file) }];`;

beforeAll(async () => {
  await writePictures(pictures.unmarked, 2);
  const file = writeFiles(folder, { 'mine.js': PLUGIN, 'a.txt': '1', 'b.txt': '2' });
  await loadPlugins({ plugin: [file, 'plugins/starters/multibit.js'] });
});
afterAll(closePlugins);

describe('a multi-bit plugin', () => {
  test('gets random messages and exact p-values, unless it is given a message', async () => {
    const run = await runFields({
      pictures,
      watermarks: ['LowBits', { algorithm_name: 'LowBits', label: 'Fixed', message: 'A' }],
    });
    const markedBy = (label) =>
      scoresOf(run).flatMap((row) => (row.marked && row.watermark === label ? row.detection : []));
    const [first, second] = markedBy('LowBits');
    expect(first).toMatchObject({ bit_acc: 1, message_bits: 16, p_value_kind: 'analytic' });
    expect(first.p_value).toBeCloseTo(2 ** -16, 12);
    expect(second.bits).not.toBe(first.bits);
    expect(markedBy('Fixed')[1]).toMatchObject({ bit_acc: 1, bits: '01000001'.repeat(2) });
    expect(markedBy('Fixed')[1]).not.toHaveProperty('p_value');
    expect(buildReport(run).notes.join()).toContain('With Fixed, all pictures had one message');
  });

  test('is searched for its breaking point with the message of each picture', async () => {
    const run = await runFields({
      pictures,
      watermarks: ['LowBits'],
      attacks: { JPEG: [{ name: 'JPEGCompression', quality: { from: 90, to: 80 } }] },
    });
    for (const { searches } of run.records) expect(searches[0].probes[0].lost).toBe(true);
  });

  test('has one message for single pictures', async () => {
    const settings = parseSessionSettings({}, parseWatermark('LowBits'));
    const session = await WatermarkSession.open(await checkSession(settings, platform), platform);
    const { detection } = await session.detect(await session.embed(pattern(8, 8)));
    expect(detection).toMatchObject({ bit_acc: 1, is_watermarked: true });
    expect(detection).not.toHaveProperty('p_value');
  });

  test('is tuned to a PSNR', async () => {
    const watermarks = [{ algorithm_name: 'MyMultiBitMark', target_psnr: 36 }];
    const { environment } = await runFields({ pictures, watermarks });
    expect(environment.tuned_strengths.MyMultiBitMark.psnr).toBeCloseTo(36, 1);
  });
});

test.each([
  [{ pictures, watermarks: ['LastBits'] }],
  [{ pictures, watermarks: [{ algorithm_name: 'LastBits', bits: '01' }] }],
  [{ pictures, watermarks: ['LastSeed'] }],
  [{ pictures, watermarks: ['LastKey', { algorithm_name: 'LastKey', label: 'Other', level: 2 }] }],
  [{ dataset: { max_samples: 1 }, watermarks: ['LastNoise'] }],
])('a detector that keeps state stops a run before any score is stored: %#', async (fields) => {
  const stored = [];
  const store = { get: async () => undefined, put: async (_, bytes) => void stored.push(bytes) };
  await expect(runFields(fields, { store })).rejects.toThrow(/detector of Last\w+ keeps state/);
  expect(stored.map((bytes) => Buffer.from(bytes).toString()).join()).not.toContain('score');
});

test('results are made again when a file that a parameter or its default names has changed', async () => {
  const store = memoryStore();
  async function results() {
    const { records } = await runFields(
      {
        pictures,
        watermarks: ['Reads', { algorithm_name: 'Reads', label: 'B', weights: 'b.txt' }],
        attacks: { Sets: [{ name: 'Sets' }] },
        metrics: ['Amount'],
      },
      { store },
    );
    const [{ scores, quality, pictures: keys }] = records;
    const values = scores.filter(({ marked }) => marked).map(({ detection }) => detection.score);
    return { values: [...values, quality[1].marked], keys };
  }
  const before = await results();
  expect(before.values).toEqual([1, 1, 2, 1, 1]);
  writeFiles(folder, { 'log.txt': 'more' });
  expect((await results()).keys).toEqual(before.keys);
  writeFiles(folder, { 'a.txt': '3' });
  expect((await results()).values).toEqual([3, 3, 2, 3, 3]);
  writeFiles(folder, { 'b.txt': '4' });
  expect((await results()).values).toEqual([3, 3, 4, 3, 3]);
});

test('lists and null are parameters, and the methods paragraph states every one', async () => {
  expect(describeParameters(watermarkMethod('Reads')).slice(2)).toMatchObject([
    { name: 'bands', type: 'json', default: [1, 2] },
    { name: 'mask', type: 'json', default: null },
  ]);
  const given = { algorithm_name: 'Reads', label: 'Given', bands: [7], mask: 0.5 };
  const run = await runFields({ pictures, watermarks: ['Reads', given] });
  expect(run.records[0].scores.map(({ detection }) => detection)).toMatchObject([
    { bands: [1, 2], masked: false },
    {},
    { bands: [7], masked: true },
    {},
  ]);
  expect(buildReport(run).methods).toContain('weights=a.txt, log=log.txt, bands=[1,2], mask=null');
});

test("a plugin's metric measures marks and attacks, and its report opens without it", async () => {
  const text = readFileSync('plugins/starters/metric.js', 'utf8');
  const plugin = await loadPlugin(writeFiles(folder, { 'metric.js': text }));
  const run = await runFields({
    pictures,
    watermarks: ['LowBits'],
    attacks: { Same: [{ name: 'Brightness', factor: 1 }] },
    metrics: plugin.metrics,
    quality: { attack_metrics: plugin.metrics },
  }).finally(() => plugin.close());
  expect(metrics.has('MyMetric')).toBe(false);
  expect(run.records[0].scores[2].cost).toEqual({ MyMetric: 0 });
  const { quality, notes } = buildReport(JSON.parse(JSON.stringify(run)));
  expect(quality[0].marked).toBeCloseTo(0.5, 1);
  expect(notes.join()).toContain('MyMetric came from the plugin metric.js');
});

test("the check takes a user's pictures at their own size, and shifts one that it uses again", async () => {
  const inputs = checkInputs(platform, { pictures: pictures.unmarked });
  expect(await inputs.picture(1)).toEqual(pattern(97, 96, 1));
  const again = await inputs.picture(3);
  expect(again).toMatchObject({ width: 97, height: 96 });
  expect(again).not.toEqual(pattern(97, 96, 1));
});
