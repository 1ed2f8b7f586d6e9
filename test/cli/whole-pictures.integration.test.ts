import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { beforeAll, expect, test } from 'vitest';
import { nodeVideo } from '../../src/platform/node/codecs.ts';
import { commandLineInProcess } from '../support/cli.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { fileNamed, GENERATED, WIDE_PROFILE, xmpWith } from '../support/metadata.ts';
import { pattern } from '../support/pattern.ts';

const folder = temporaryFolder();
const { call, tidemark } = commandLineInProcess(folder);
const save = (name, bytes) => writeFileSync(join(folder, name), bytes);
const stated = (name) => sharp(join(folder, name)).metadata();
const FLIP = '[{"name":"Flip"}]';

beforeAll(async () => {
  for (const name of ['clear.png', 'clear.webp', 'clear.tif', 'signed.jpg'])
    save(name, fileNamed(name));
  const photograph = sharp('models/photographs/astronaut.jpg').resize(256, 256);
  save('plain.jpg', await photograph.toBuffer());
  const exif = { IFD0: { Copyright: 'Ada' }, IFD3: { GPSLatitude: '59/1 54/1 42/1' } };
  const xmp = xmpWith(`i:DigitalSourceType="${GENERATED}"`);
  save('located.jpg', await photograph.withExif(exif).withXmp(xmp).toBuffer());
});

test('embed mentions a location, and leaves it out when asked', async () => {
  const words = ['embed', '--watermark', 'DwtDctSvd', 'located.jpg'];
  const { stdout, stderr } = await call(...words, 'a.png');
  expect(JSON.parse(stdout)).toMatchObject({ survived: true, location: 'kept', dropped: [] });
  expect(stderr).toMatch(/where the picture was made.*--remove-location/);
  expect(await tidemark(...words, 'b.png', '--remove-location')).toMatchObject({
    location: 'removed',
  });
  expect(
    (await tidemark('embed', '--watermark', 'DwtDctSvd', 'b.png', 'c.png')).location,
  ).toBeUndefined();
  expect((await stated('c.png')).exif.includes('Ada')).toBe(true);
});

test('detect keeps what is declared or signed apart from what is detected', async () => {
  const { stdout, stderr } = await call(
    'detect',
    '--watermark',
    'known',
    'located.jpg',
    'signed.jpg',
    'plain.jpg',
  );
  expect(JSON.parse(stdout)).toMatchObject([
    { is_watermarked: false, declared: GENERATED },
    // This one is too small for a verdict.
    {
      error: expect.any(String),
      declared: GENERATED,
      content_credentials: { signature: 'intact' },
    },
    { is_watermarked: false, declared: null },
  ]);
  expect(stderr).toMatch(/Declared: located\.jpg: .*generative AI.*forge.*No trust list/s);
});

test('attack and measure say how they took transparency, and attack keeps the profile', async () => {
  expect((await tidemark('attack', FLIP, 'clear.tif', 'flipped.png')).notes).toEqual([
    expect.stringContaining('on white'),
    "The attacked copy lacks the original's EXIF data.",
  ]);
  expect(await stated('flipped.png')).toMatchObject({ hasAlpha: false, icc: WIDE_PROFILE });
  const { stdout, stderr } = await call('measure', 'PSNR', 'clear.png', 'clear.tif');
  expect(JSON.parse(stdout)).toEqual({ PSNR: 'Infinity' });
  expect(stderr).toMatch(/clear\.png has transparency.*on black.*profiles differ/s);
});

test('an attacked clip with odd sides has the size that is reported', async () => {
  const clip = { frames: [0, 1].map((seed) => pattern(33, 17, seed)), fps: 8 };
  save('odd.mp4', await nodeVideo.encode(clip, { codec: 'h264', exactSize: true }));
  const size = { width: 33, height: 17 };
  for (const name of ['out.mp4', 'out.webm', 'out.gif']) {
    expect(
      await tidemark('attack', '[{"name":"VideoCodecAttack"}]', 'odd.mp4', name),
    ).toMatchObject(size);
    expect((await nodeVideo.decode(readFileSync(join(folder, name)))).frames[0]).toMatchObject(
      size,
    );
  }
});

test('JPEG XL in a folder is refused by its name, whatever the file is called', async () => {
  mkdirSync(join(folder, 'new'));
  for (const name of ['new/a.jxl', 'new/b']) save(name, Buffer.from('ff0a7f06', 'hex'));
  const { stdout } = await call('detect', '--watermark', 'known', 'new');
  expect(JSON.parse(stdout)).toMatchObject(
    Array(2).fill({ error: expect.stringContaining('JPEG XL') }),
  );
});
