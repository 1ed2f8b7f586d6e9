import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { crop } from '../../src/core/media/image.ts';
import { commandLineInProcess } from '../support/cli.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { open, platform, readPhotograph } from '../support/pixel-watermarks.ts';

const folder = temporaryFolder();
const SVD = ['--watermark', 'DwtDctSvd'];

beforeAll(async () => {
  const plain = await readPhotograph();
  const marked = await (await open('DwtDctSvd', { message: 'user-0001' })).embed(plain);
  const cropped = crop(marked, { x: 13, y: 21, width: 220, height: 200 });
  for (const [name, image] of Object.entries({ plain, marked, cropped }))
    writeFileSync(join(folder, `${name}.png`), await platform.codecs.encodePng(image));
  const decode = 'decode: () => Array.from("0110100001101001", Number)';
  const entry = `{ name: 'Mine', message_length: 16, encode: (image) => image, ${decode} }`;
  writeFileSync(join(folder, 'mine.js'), `export const WATERMARKS = [${entry}];`);
});

const { call } = commandLineInProcess(folder);
const rowsOf = async (...words) => JSON.parse((await call(...words)).stdout);

test('read gives a message or null for each file, and goes on after an error', async () => {
  expect(await rowsOf('read', ...SVD, 'marked.png', 'none.png', 'plain.png')).toMatchObject([
    { file: 'marked.png', message: 'user-0001' },
    { file: 'none.png', error: expect.stringContaining('no such file') },
    { file: 'plain.png', message: null },
  ]);
  const options = ['--length', '9', '--original', 'plain.png'];
  expect(await rowsOf('read', ...SVD, ...options, 'cropped.png')).toMatchObject([
    { message: 'user-0001', undone: 'a crop to 220×200 at (13, 21)' },
  ]);
  const { stderr } = await call('read', ...SVD, '--length', '0.5', 'marked.png');
  expect(stderr).toContain('length must be a whole number');
});

test("a plugin's bits are given, but not as a message", async () => {
  const rows = await rowsOf('read', '--plugin', 'mine.js', '--watermark', 'Mine', 'plain.png');
  expect(rows).toMatchObject([{ message: null, unverified_message: 'hi' }]);
});

test('detect says what it looked for, and shows another message', async () => {
  const { stderr } = await call('detect', ...SVD, 'marked.png');
  expect(stderr).toContain('looks for the default bits of DwtDctSvd');
  const options = ['--message', 'user-9876', '--no-search'];
  const [row] = await rowsOf('detect', ...SVD, ...options, 'marked.png');
  expect(row).toMatchObject({ is_watermarked: false, other_message: 'user-0001' });
  expect(row).not.toHaveProperty('trials');
});
