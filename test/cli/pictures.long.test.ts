import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { beforeAll, expect, test } from 'vitest';
import { markedNames } from '../../src/evaluation/session/embed-file.ts';
import { commandLine } from '../support/cli.ts';
import { temporaryFolder } from '../support/fixtures.ts';

const folder = temporaryFolder();
const { call, tidemark } = commandLine(folder);
const inFolder = (path) => join(folder, path);
const flat = (background, channels = 3) =>
  sharp({ create: { width: 300, height: 256, channels, background } });

beforeAll(async () => {
  mkdirSync(inFolder('in'));
  for (const name of ['astronaut.jpg', 'wren.jpg'])
    cpSync(`models/photographs/${name}`, inFolder(`in/${name}`));
  writeFileSync(inFolder('in/white.png'), await flat('#fff', 4).png().toBuffer());
  writeFileSync(inFolder('in/cut.png'), '\x89PNG');
  writeFileSync(inFolder('in/.DS_Store'), '');
});

test('embed marks a folder, and says where the mark did not survive', () => {
  const words = ['--watermark', 'DwtDct', '--message', 'Łó水'];
  const { status, stdout, stderr } = call('embed', ...words, 'in', 'out');
  expect(status).toBe(2);
  expect(JSON.parse(stdout)).toMatchObject([
    { file: 'out/astronaut.png', survived: true, message: 'Łó水' },
    { source: 'in/cut.png', error: expect.stringContaining('in/cut.png') },
    { file: 'out/white.png', survived: false, dropped: [] },
    { file: 'out/wren.png', survived: true },
  ]);
  expect(stderr).toMatch(/out\/white\.png: .*did not survive/);
  expect(stderr).not.toContain('DS_Store');
  expect(tidemark('detect', ...words, 'out/wren.png', 'in/wren.jpg')).toMatchObject([
    { is_watermarked: true, bit_acc: 1, message: 'Łó水' },
    { is_watermarked: false },
  ]);
});

test('embed blames a lossy format, and loses no file', () => {
  writeFileSync(inFolder('lossy.jpg'), 'mine');
  expect(tidemark('embed', '--watermark', 'DwtDct', 'in/astronaut.jpg', 'lossy.jpg')).toMatchObject(
    {
      survived: false,
      warning: expect.stringContaining('lossy'),
    },
  );
  const [kept] = readdirSync(inFolder('.replaced'));
  expect(readFileSync(inFolder(`.replaced/${kept}`), 'utf8')).toBe('mine');
  expect(call('embed', '--watermark', 'DwtDct', 'in', './in/').stderr).toMatch(/is the original/);
  expect(call('embed', '--watermark', 'GS', 'in', 'x').stderr).toMatch(
    /cannot mark a finished picture/,
  );
});

test("detect finds Stable Diffusion's mark with no set-up, and does not call a picture real", () => {
  tidemark(
    'embed',
    '--watermark',
    'DwtDct',
    '--message',
    'StableDiffusionV1',
    'in/wren.jpg',
    'sd.png',
  );
  expect(tidemark('detect', '--watermark', 'known', 'sd.png', 'in/wren.jpg')).toMatchObject([
    { found: 'SD1', is_watermarked: true, bit_acc: expect.any(Number) },
    {
      found: null,
      is_watermarked: false,
      note: expect.stringContaining('does not show that a picture is real'),
    },
  ]);
});

test('workers give the bytes of one process on folders too', () => {
  const watermarks = [{ algorithm_name: 'DwtDct', message: 'Łó水' }];
  const pictures = { unmarked: 'in', marked: { DwtDct: 'out' } };
  const attacks = { noise: [{ name: 'GaussianNoise', sigma: 3 }] };
  writeFileSync(inFolder('e.json'), JSON.stringify({ version: 1, pictures, watermarks, attacks }));
  const [one, two] = ['1', '2'].map((workers) => {
    const { skipped } = tidemark('run', 'e.json', '--out', `w${workers}`, '--workers', workers);
    expect(skipped).toMatchObject([{ file: 'in/cut.png' }]);
    return readFileSync(inFolder(`w${workers}/scores.csv`), 'utf8');
  });
  expect(two).toBe(one);
});

test('marked copies never share a name', () => {
  expect(markedNames(['a.jpg', 'a.png', 'A.webp', 'b.JPEG', 'c.d'], 'png')).toEqual([
    'a.jpg.png',
    'a.png',
    'A.webp.png',
    'b.png',
    'c.d.png',
  ]);
});
