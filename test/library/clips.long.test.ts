import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import {
  AutoWatermark,
  CancelledError,
  createPixelWatermark,
  detectInMedia,
  detectKnownInMedia,
  DiffusionConfig,
  embedInFile,
  embedInMedia,
  parseWatermark,
} from '../../src/index.ts';
import { startFfmpeg } from '../../src/platform/node/ffmpeg.ts';
import { commandLineInProcess } from '../support/cli.ts';
import { pan } from '../support/clips.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { platform } from '../support/pixel-watermarks.ts';

const folder = temporaryFolder();
const { call, tidemark } = commandLineInProcess(folder);
const open = (algorithm_name, message) =>
  createPixelWatermark(parseWatermark({ algorithm_name, message }), { platform });
let clip, mark, ffmpeg, silent, filmed;

const convert = async (command, file, second) =>
  (await ffmpeg.run(`-i input ${command} output`.split(' '), file, second)).output;
const describe = async (file) => (await ffmpeg.run(['-i', 'input'], file)).log;

beforeAll(async () => {
  clip = await pan('astronaut', 4);
  mark = await open('DwtDctSvd', 'test');
  ffmpeg = await startFfmpeg();
  silent = await platform.video.encode(clip, { codec: 'h264' });
  filmed = await convert(
    '-f lavfi -i sine=d=0.4 -vf scale=out_color_matrix=bt709,setsar=4/3 -crf 12 -colorspace bt709 -color_primaries bt709 -color_trc bt709 -metadata title=Pan -metadata location=+48.85+002.29/ -f mp4',
    silent,
  );
});

test('identical unmarked frames are no more evidence than one of them', async () => {
  const [frame] = clip.frames;
  const still = { frames: new Array(30).fill(frame), fps: 10 };
  // The message that this picture happens to resemble most.
  const marks = await Promise.all(
    [...'abcdefghijklmnop'].map((letter) => open('DwtDctSvd', `id-${letter}`)),
  );
  const alone = await Promise.all(marks.map(async (each) => (await each.detect(frame)).p_value));
  const least = Math.min(...alone);
  const found = await detectInMedia(marks[alone.indexOf(least)], still);
  expect(least ** 30).toBeLessThan(1e-6);
  expect(found.p_value).toBeGreaterThan(least);
  expect(found.is_watermarked).toBe(false);
});

test('AutoWatermark marks and reads a clip, and a known mark is found in one', async () => {
  const diffusion_config = new DiffusionConfig({ platform });
  const watermark = await AutoWatermark.load('DwtDctSvd', { diffusion_config });
  const marked = await watermark.embedWatermarkInMedia(clip);
  expect(await watermark.detectWatermarkInMedia(marked)).toMatchObject({
    is_watermarked: true,
    frames_detected: 1,
  });
  const two = { ...clip, frames: clip.frames.slice(0, 2) };
  expect((await detectKnownInMedia(two)).found).toBeNull();
  const known = await embedInMedia(await open('DwtDct', 'SDV2'), await pan('cat', 2));
  expect(await detectKnownInMedia(known)).toMatchObject({
    found: 'SD2',
    frame_rule: expect.any(String),
  });
});

test('marking reports its progress, and stops between frames', async () => {
  const shares = [];
  const cancel = (share) => {
    shares.push(share);
    if (share >= 0.5) throw new CancelledError();
  };
  await expect(embedInMedia(mark, clip, cancel)).rejects.toThrow(CancelledError);
  expect([...new Set(shares)]).toEqual([0, 0.25, 0.5]);
});

test('a marked copy has the same sound, colour space and proportions', async () => {
  const { bytes, ...result } = await embedInFile(mark, filmed, { platform });
  expect(result).toMatchObject({
    survived: true,
    frames: 4,
    fps: 10,
    kept: ['sound', 'tag title'],
    dropped: [],
    location: 'kept',
  });
  expect(result.psnr).toBeGreaterThan(34);
  const sound = (file) => convert('-map 0:a -c copy -f data', file);
  expect((await sound(bytes)).length).toBeGreaterThan(1000);
  expect(await sound(bytes)).toEqual(await sound(filmed));
  expect(await describe(bytes)).toMatch(/yuv420p\(tv, bt709[,)].*SAR 4:3/);
});

test('WebM converts the sound and keeps the colours, and the location can be left out', async () => {
  const options = { platform, format: 'webm', removeLocation: true };
  const { bytes, ...result } = await embedInFile(mark, filmed, options);
  expect(result).toMatchObject({ survived: true, location: 'removed' });
  expect(result.notes).toContain('Its sound was converted from aac to vorbis.');
  expect(await describe(bytes)).not.toMatch(/location/i);
});

test('what a copy cannot hold is named', async () => {
  const subtitles = new TextEncoder().encode('1\n00:00:00,000 --> 00:00:00,200\nHello\n');
  const uneven = await convert(
    '-i second -vf setpts=N*N/10/TB -vsync vfr -crf 12 -c:a copy -f matroska',
    filmed,
    subtitles,
  );
  const { dropped, frames } = await embedInFile(mark, uneven, { platform, format: 'gif' });
  expect(dropped).toEqual(['sound', 'subtitles', 'uneven frame timing', 'tag title']);
  expect(frames).toBe(4);
});

test('a mark that the codec destroys is reported as lost', async () => {
  const lowBits = {
    embed: async (image) => ({ ...image, data: image.data.map((value) => value | 1) }),
    detect: async ({ data }) => ({ score: 0, is_watermarked: data.every((value) => value & 1) }),
  };
  expect(await embedInFile(lowBits, silent, { platform })).toMatchObject({
    survived: false,
    warning: expect.stringMatching(/did not survive.*whole before H\.264/),
  });
});

test('a clip past the limit is refused, and the rest of its folder is marked', async () => {
  const frame = { width: 16, height: 16, data: new Uint8Array(768) };
  const long = await platform.video.encode(
    { frames: new Array(513).fill(frame), fps: 25 },
    { codec: 'h264' },
  );
  mkdirSync(join(folder, 'both'));
  writeFileSync(join(folder, 'both/a.mp4'), long);
  writeFileSync(join(folder, 'both/b.png'), await platform.codecs.encodePng(clip.frames[0]));
  const { stdout } = await call('embed', '--watermark', 'DwtDctSvd', 'both', 'copies');
  expect(JSON.parse(stdout)).toMatchObject([
    { error: expect.stringContaining('limited to 512 frames') },
    { file: 'copies/b.png' },
  ]);
});

test('the commands mark, detect and read a clip, and refuse a picture as its copy', async () => {
  writeFileSync(join(folder, 'pan.mp4'), silent);
  const words = ['--watermark', 'DwtDctSvd', '--message', 'test'];
  expect(await tidemark('embed', ...words, 'pan.mp4', 'marked/')).toMatchObject({
    file: 'marked/pan.mp4',
    survived: true,
  });
  const [marked, unmarked] = await tidemark('detect', ...words, 'marked', 'pan.mp4');
  expect(marked).toMatchObject({ is_watermarked: true, message: 'test' });
  expect(marked.frame_scores).toHaveLength(4);
  expect(unmarked).toMatchObject({
    is_watermarked: false,
    warning: expect.stringContaining('as they are'),
  });
  const [similar] = await tidemark('detect', ...words.with(3, 'tent'), 'marked');
  expect(similar).toMatchObject({ is_watermarked: false, other_message: 'test' });
  const readings = await tidemark('read', '--watermark', 'DwtDctSvd', 'marked', 'pan.mp4');
  expect(readings.map(({ message }) => message)).toEqual(['test', null]);
  expect(readings[0].frame_rule).toContain('4 evenly spaced frames of 4');
  expect((await call('embed', ...words, 'pan.mp4', 'pan.png')).stderr).toMatch(
    /this is a clip.*\.mp4/,
  );
});
