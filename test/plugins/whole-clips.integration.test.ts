import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { closePlugins, loadPlugins } from '../../src/cli/plugins.ts';
import { range } from '../../src/core/math/numbers.ts';
import { checkInputs } from '../../src/evaluation/plugin-check/check-inputs.ts';
import { checkPlugin } from '../../src/evaluation/plugin-check/check-plugin.ts';
import { buildReport } from '../../src/evaluation/report/report.ts';
import {
  checkSession,
  parseSessionSettings,
} from '../../src/evaluation/session/session-settings.ts';
import { WatermarkSession } from '../../src/evaluation/session/session.ts';
import { parseWatermark } from '../../src/watermarks/spec.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { pattern } from '../support/pattern.ts';
import { platform } from '../support/pixel-watermarks.ts';
import { writeFiles, writePictures } from '../support/plugins.ts';
import { runFields, scoresOf } from '../support/runs.ts';

const folder = temporaryFolder();
const pictures = { unmarked: join(folder, 'clips') };
const clipOf = (seed) => ({ frames: range(6).map(() => pattern(32, 32, seed)), fps: 10 });

// In a clip, the message is the difference between the first two frames, so no frame has it alone.
const PLUGIN = `
const across = {
  message_length: 32,
  parameters: { strength: 30 },
  encode: (image, bits) => ({ ...image, data: image.data.map((value, i) => (value & 254) + (bits[i] ?? 0)) }),
  decode: ({ data }) => Array.from(data.subarray(0, 32), (value) => value & 1),
  encode_clip: (frames, bits, { strength }) => frames.map((frame, t) => (
    { ...frame, data: frame.data.map((value, i) => value + (-1) ** t * strength * (bits[i % 32] - 0.5)) }
  )),
  decode_clip: ([a, b]) => a.data.reduce((sums, value, i) => ((sums[i % 32] += value - b.data[i]), sums), Array(32).fill(0)),
};
let last;
export const WATERMARKS = [
  { ...across, name: 'Across' },
  { ...across, name: 'Grows', encode_clip: (frames, bits, { strength }) => across.encode_clip(frames, bits, { strength: strength * frames.length }) },
  { ...across, name: 'Shortens', encode_clip: (frames) => frames.slice(1) },
  { ...across, name: 'Remembers', encode_clip: (frames, bits) => ((last = bits), frames), decode_clip: () => last },
];`;

let record;
beforeAll(async () => {
  mkdirSync(pictures.unmarked);
  for (const seed of [0, 5]) {
    const file = await platform.video.encode(clipOf(seed), { codec: 'h264' });
    writeFileSync(join(pictures.unmarked, `${seed}.mp4`), file);
  }
  [{ record }] = await loadPlugins({ plugin: [writeFiles(folder, { 'across.js': PLUGIN })] });
});
afterAll(closePlugins);

async function sessionOf(settings) {
  const given = parseSessionSettings({}, parseWatermark({ algorithm_name: 'Across', ...settings }));
  return WatermarkSession.open(await checkSession(given, platform), platform);
}

test('a run gives each clip a message and its exact p-value, and says how it was read', async () => {
  const run = await runFields({ pictures, watermarks: ['Across'] });
  const [marked, unmarked] = [true, false].map((side) =>
    scoresOf(run).flatMap((row) => (row.marked === side ? row.detection : [])),
  );
  expect(marked).toMatchObject([{ score: 1, score_name: 'bit accuracy' }, { score: 1 }]);
  expect(marked[0].log10_p).toBeCloseTo(-32 * Math.log10(2), 9);
  expect(marked[1].bits).not.toBe(marked[0].bits);
  expect(unmarked).toMatchObject([{ is_watermarked: false }, { is_watermarked: false }]);
  const notes = buildReport(run).notes.join();
  expect(notes).toContain('Across took each clip whole');
  expect(notes).not.toMatch(/every frame|majority/);
});

test('target_psnr tunes the strength on whole clips', async () => {
  const watermarks = [{ algorithm_name: 'Grows', target_psnr: 30 }];
  const run = await runFields({ pictures, watermarks, metrics: ['PSNR'] });
  const { quality, notes } = buildReport(run);
  expect(quality[0].marked).toBeCloseTo(30, 0);
  expect(notes.join()).toContain('up to 16 frames');
});

test('a run refuses a clip of another length, and a decoder of clips that keeps state', async () => {
  await expect(runFields({ pictures, watermarks: ['Shortens'] })).rejects.toThrow(
    'Shortens.encode_clip in across.js returned 5 frames for a clip of 6',
  );
  await expect(runFields({ pictures, watermarks: ['Remembers'] })).rejects.toThrow('keeps state');
});

test('a single clip is marked, detected and read whole, and keeps its transparency', async () => {
  const session = await sessionOf({ message: 'mine' });
  const clip = clipOf(0);
  const alpha = new Uint8Array(32 * 32).fill(9);
  const marked = await session.embed({
    ...clip,
    frames: clip.frames.map((f) => ({ ...f, alpha })),
  });
  expect(marked).toMatchObject({ fps: 10, frames: range(6).map(() => ({ alpha })) });
  const { detection } = await session.detect(marked, undefined, {});
  expect(detection).toMatchObject({ is_watermarked: true, message: 'mine', looked_for: 'mine' });
  expect(detection).not.toHaveProperty('p_value');
  expect(await session.read(marked, { length: 2 })).toMatchObject({
    unverified_message: 'mi',
    frame_rule: "the method's own reading of the whole clip",
  });
  await expect(session.detect(marked, undefined, { original: clip.frames[0] })).rejects.toThrow(
    'only with a single picture',
  );
});

test("a similar message in a clip is not taken for one's own", async () => {
  const marked = await (await sessionOf({ message: 'mind' })).embed(clipOf(0));
  const { detection } = await (await sessionOf({ message: 'mine' })).detect(marked, undefined, {});
  expect(detection).toMatchObject({ is_watermarked: false, other_message: 'mind' });
});

test('check-plugin tries the functions for clips apart from those for pictures', async () => {
  await writePictures(join(folder, 'pictures'), 10, 24);
  const inputs = checkInputs(platform, { samples: 10, pictures: join(folder, 'pictures') });
  const findings = await checkPlugin(record, inputs);
  const failed = findings.filter(({ outcome }) => outcome === 'failed').map(({ method }) => method);
  expect([...new Set(failed)]).toEqual(['Shortens on clips', 'Remembers on clips']);
  expect(findings).toContainEqual(
    expect.objectContaining({ method: 'Across on clips', check: 'direction', outcome: 'passed' }),
  );
});
