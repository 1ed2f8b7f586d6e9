// builtin:videoseal on the real package.
// Every use names a checkpoint, since the default would be downloaded from Meta.

import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { readShard } from '../../src/evaluation/runs/run-file.ts';
import { commandLineInProcess } from '../support/cli.ts';
import { pan } from '../support/clips.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { platform } from '../support/pixel-watermarks.ts';
import { writeFiles } from '../support/plugins.ts';

const folder = temporaryFolder();
const { call, tidemark } = commandLineInProcess(folder);

const PLUGIN = ['--plugin', 'builtin:videoseal'];
const WORKING = { algorithm_name: 'VideoSeal', checkpoint: 'working.pth', card: 'working.yaml' };
/** Half a level, which rounding to bytes takes, and the error of 32-bit floats. */
const ROUNDED = 0.501;

let found;
beforeAll(async () => {
  const script = resolve('test/plugins/videoseal/compare.py');
  execFileSync(process.env.PYTHON, ['-B', script], { cwd: folder, stdio: 'pipe' });
  found = JSON.parse(readFileSync(join(folder, 'found.json'), 'utf8'));
  mkdirSync(join(folder, 'clips'));
  for (const name of ['astronaut', 'cat']) {
    const file = await platform.video.encode(await pan(name, 6), { codec: 'h264' });
    writeFileSync(join(folder, `clips/${name}.mp4`), file);
  }
  writeFiles(folder, { 'working.json': WORKING });
});

describe('with random weights', () => {
  test.each([
    ['VideoSeal', 4],
    ['PixelSeal', 8],
  ])("%s gives the package's picture and logits, at its full size", (name, step) => {
    const { change, pixels, logits, steps } = found[name];
    expect(change).toBeGreaterThan(2);
    expect(pixels).toBeLessThan(ROUNDED);
    expect(logits).toBeLessThan(1e-5);
    expect(steps).toEqual([step, step]);
  });

  test("a clip is marked as by the package's video path, and each option takes effect", () => {
    const { same, other, departure } = found.clip;
    for (const [name, gap] of Object.entries(same)) expect(gap, name).toBeLessThan(ROUNDED);
    for (const [name, gap] of Object.entries(other)) expect(gap, name).toBeGreaterThan(5);
    expect(departure).toBe(
      '10 times the published strength and a step of 3 between key frames, not 4',
    );
  });

  test('a clip is read as by extract_message', () => {
    expect(found.clip.bits).toBe(0);
    expect(found.clip.logits).toBeLessThan(1e-5);
    expect(found.clip.logits_as_pictures).toBeGreaterThan(1e-3);
  });

  test('the command line gives no score', async () => {
    const file = writeFiles(folder, {
      'random.json': { algorithm_name: 'PixelSeal', checkpoint: 'random.pth', card: 'random.yaml' },
    });
    const { status, stdout, stderr } = await call(
      ...['detect', ...PLUGIN, '--watermark', file, resolve('models/photographs/cat.jpg')],
    );
    expect(status).not.toBe(0);
    expect(stdout).not.toContain('score');
    expect(stdout + stderr).toMatch(/only 1\d\d of 256 bits .* Give a trained checkpoint/);
    expect(stdout + stderr).not.toContain('Traceback');
  });
});

test.each([
  ['missing', '1 missing, such as detector.convnext'],
  ['reshaped', '1 of another shape'],
  ['left over', '1 left over, such as detector.more'],
  ['cut', 'cut.pth is not a checkpoint'],
  ['absent', 'absent.pth, which is no file'],
  ['96 bits', 'it has 96 bits'],
  ['no card', "it lacks 'args'"],
  ['step', '"step_size" is 0'],
  ['strength', '"strength" is -1'],
])('refuses a checkpoint, card or setting: %s', (name, message) => {
  expect(found.refusals[name]).toContain(message);
});

test('a checkpoint is downloaded once, and only the expected file is kept or used', () => {
  const readsAllAsPublished = [1, null];
  expect(found.downloads).toEqual({
    uses: [readsAllAsPublished, readsAllAsPublished],
    'own copy': readsAllAsPublished,
    'card alone': expect.stringContaining('needs a "checkpoint"'),
    absent: expect.stringMatching(/404.*give its path as "checkpoint"/),
    changed: expect.stringContaining('invalid hash'),
    'changed again': found.downloads.changed,
    damaged: expect.stringContaining('Delete it'),
    kept: ['Good.pth'],
    asked: ['/working.pth', '/absent.pth', '/random.pth'],
  });
});

describe('with a small checkpoint that works', () => {
  async function run(out, unmarked, watermarks) {
    const experiment = { version: 1, pictures: { unmarked }, dataset: { max_samples: 2 } };
    const file = writeFiles(folder, { [`${out}.json`]: { ...experiment, watermarks } });
    const report = await tidemark('run', file, ...PLUGIN, '--out', out, '--workers', '1');
    const { records } = readShard(readFileSync(join(folder, out, 'samples.jsonl'), 'utf8'));
    const scores = records.flatMap((record) => record.scores);
    expect(scores).toHaveLength(4 * watermarks.length);
    for (const { marked, detection } of scores) expect(detection.p_value < 1e-6).toBe(marked);
    return { report, notes: report.notes.join('\n') };
  }

  test('a run on pictures tunes the strength, and says what it is', async () => {
    const tuned = { ...WORKING, algorithm_name: 'PixelSeal', target_psnr: 36 };
    const { report, notes } = await run('pictures', 'builtin:photographs', [WORKING, tuned]);
    expect(notes).toContain('never run this plugin on the published weights');
    expect(notes).toMatch(/VideoSeal uses a substitute: weights other than .* working\.yaml/);
    expect(notes).toMatch(/PixelSeal runs at [\d.]+ times the published strength/);
    expect(report.experiment.plugins).toMatchObject([
      { file: 'builtin:videoseal', packages: { videoseal: '1.0.1' } },
    ]);
  });

  test('a run on clips takes them whole', async () => {
    const { notes } = await run('on-clips', 'clips', [WORKING]);
    expect(notes).toContain('VideoSeal took each clip whole');
  });

  test('embed and detect carry a message in a picture and in a clip', async () => {
    const options = [...PLUGIN, '--watermark', 'working.json', '--message', 'Thirty-two bytes fit'];
    const copies = {
      'marked.png': resolve('models/photographs/cat.jpg'),
      'marked.mp4': 'clips/cat.mp4',
    };
    for (const [copy, source] of Object.entries(copies))
      expect(await tidemark('embed', ...options, source, copy)).toMatchObject({ survived: true });
    const marked = { is_watermarked: true, message: 'Thirty-two bytes fit' };
    const files = [...Object.keys(copies), ...Object.values(copies)];
    expect(await tidemark('detect', ...options, ...files)).toMatchObject([
      { ...marked, caveat: expect.stringContaining('never run') },
      { ...marked, frame_rule: expect.stringContaining('whole clip') },
      { is_watermarked: false },
      { is_watermarked: false },
    ]);
  });
});
