import fc from 'fast-check';
import { decode } from 'fast-png';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { flatten } from '../../../src/core/media/transparency.ts';
import { toSrgb } from '../../../src/core/metadata/colour.ts';
import { prepareCopy } from '../../../src/core/metadata/copy.ts';
import { noMetadata } from '../../../src/core/metadata/metadata.ts';
import { portableMetadata } from '../../../src/core/metadata/portable.ts';
import { readMetadata } from '../../../src/core/metadata/read.ts';
import { encodeFile } from '../../../src/core/metadata/write.ts';
import { nodeCodecs as codecs } from '../../../src/platform/node/codecs.ts';
import { upright } from '../../../src/platform/orientation.ts';
import {
  brighter,
  bytesOf,
  fileNamed,
  ORACLE,
  WIDE_PROFILE,
  xmpWith,
} from '../../support/metadata.ts';
import { largestGap, pattern } from '../../support/pattern.ts';

const FORMATS = ['png', 'webp', 'jpg'];

async function copyOf(file, options = {}, change = async (image) => image) {
  const copy = await prepareCopy(file, await codecs.decode(file), options, codecs);
  const bytes = Buffer.from(await copy.encode(await change(copy.image)));
  return { ...copy.report, bytes, stated: await sharp(bytes).metadata() };
}

const pngWith = (parts) => encodeFile(pattern(12, 8), 'png', { ...noMetadata(), ...parts }, codecs);

describe.each(['png', 'webp'])('a copy as %s', (format) => {
  test.each(Object.keys(ORACLE.shown))('of %s looks as Pillow shows it', async (name) => {
    const { bytes } = await copyOf(fileNamed(name), { format });
    const image = await codecs.decode(bytes);
    const shown = flatten(await toSrgb(image, readMetadata(bytes).profile, codecs));
    const wanted = ORACLE.shown[name];
    expect(image.width).toBe(wanted.width);
    expect(largestGap(image.alpha ?? Array(96).fill(255), bytesOf(wanted.alpha))).toBe(0);
    // Two AVIF decoders differ by a level, which the wide profile enlarges.
    const allowed = name.endsWith('avif') ? 2 : 1;
    expect(largestGap(shown.data, bytesOf(wanted.shown))).toBeLessThanOrEqual(allowed);
  });
});

test("a picture with no extras gets just the encoder's bytes", async () => {
  const image = pattern(12, 8);
  const opaque = await sharp(await codecs.encodePng(image))
    .ensureAlpha()
    .toBuffer();
  expect(await copyOf(opaque)).toMatchObject({
    kept: [],
    dropped: [],
    bytes: await codecs.encodePng(image),
  });
  expect((await copyOf(opaque, { format: 'jpg' })).bytes).toEqual(
    await codecs.encodeJpeg(image, 95),
  );
});

describe.each(FORMATS)("a camera's file as %s", (format) => {
  test('keeps its profile and credits, and nothing of the unmarked picture', async () => {
    const { bytes, stated, location, dropped } = await copyOf(fileNamed('camera.jpg'), { format });
    expect(stated).toMatchObject({ width: 8, height: 12, icc: WIDE_PROFILE });
    expect(stated.orientation ?? 1).toBe(1);
    for (const text of ['(c) Ada', '2026:05:01', 'SATELLITES'])
      expect(stated.exif.includes(text)).toBe(true);
    expect(String(stated.xmp)).toMatch(/GPSLatitude.*Ada &#38; Co/s);
    expect(bytes.toString('latin1')).not.toMatch(/UNMARKED|MAKER NOTE|Orientation/);
    expect(location).toBe('kept');
    const noIptc = format === 'webp' ? ['IPTC data'] : [];
    expect(dropped).toEqual([...noIptc, 'thumbnail', "camera maker's notes"]);
    if (format !== 'webp') expect(stated.density).toBe(300);
  });

  test('can lose its location, wherever that is written', async () => {
    const { bytes, location } = await copyOf(fileNamed('camera.jpg'), {
      format,
      removeLocation: true,
    });
    const iptc = Buffer.from(readMetadata(bytes).iptc ?? []).toString();
    expect(location).toBe('removed');
    expect(bytes.toString('latin1') + iptc).not.toMatch(/SATELLITES|GPSLatitude|Oslo/);
    expect(bytes.includes('(c) Ada')).toBe(true);
    expect(iptc.includes('by-line')).toBe(format !== 'webp');
  });
});

test('what a format cannot hold is named', async () => {
  const asJpeg = (file) => copyOf(file, { format: 'jpg' });
  expect(await copyOf(fileNamed('clear.tif'))).toMatchObject({
    kept: ['transparency', 'colour profile', 'EXIF data'],
    dropped: [],
  });
  expect((await asJpeg(fileNamed('clear.tif'))).dropped).toEqual(['transparency']);
  expect((await asJpeg(fileNamed('deep.tif'))).dropped).toEqual(['16-bit depth']);
  const credits = await asJpeg(fileNamed('credits.png'));
  expect(credits.dropped).toEqual(['text (Title)']);
  expect(credits.stated.exif.includes('Łucja')).toBe(true);
  const long = await pngWith({ xmp: xmpWith('', ' '.repeat(70_000)) });
  expect((await asJpeg(long)).dropped).toEqual(['XMP data']);
  expect((await copyOf(await pngWith({ xmp: '<a GPS' }))).dropped).toEqual(['unreadable XMP data']);
  const linear = await pngWith({
    colourChunks: [{ name: 'gAMA', data: Uint8Array.of(0, 1, 0x86, 0xa0) }],
  });
  expect((await copyOf(linear)).bytes.includes('gAMA')).toBe(true);
  expect((await asJpeg(linear)).dropped).toEqual(['colour profile']);
});

test("PNG's texts, and AVIF's credits, are kept", async () => {
  expect((await copyOf(fileNamed('credits.png'))).stated.comments).toEqual([
    { keyword: 'Author', text: 'Łucja' },
    { keyword: 'Title', text: 'Fox' },
  ]);
  expect(String((await copyOf(fileNamed('credits.avif'))).stated.xmp)).toContain('Ada');
});

test('a profile too long for one segment of a JPEG file is split, and joined again', async () => {
  const profile = Buffer.concat([WIDE_PROFILE, Buffer.alloc(140_000, 'abc')]);
  profile.writeUInt32BE(profile.length);
  const { bytes, stated } = await copyOf(await pngWith({ profile }), { format: 'jpg' });
  expect(profile.equals(stated.icc)).toBe(true);
  expect(profile.equals(readMetadata(bytes).profile)).toBe(true);
});

test.each(['deep.tif', 'deep.png'])('%s keeps the low byte of every value', async (name) => {
  const { bytes, kept } = await copyOf(fileNamed(name), {}, brighter.embed);
  const wanted = Array.from(
    pattern(12, 8).data,
    (value, i) => 256 * (66 + (value >> 1)) + (i % 256),
  );
  expect(kept).toEqual(['16-bit depth']);
  expect([...decode(bytes).data]).toEqual(wanted);
});

test.each([2, 3, 4, 5, 6, 7, 8])(
  'orientation %i turns 16-bit values as libvips does',
  async (orientation) => {
    const file = await sharp(fileNamed('deep.png'))
      .toColourspace('rgb16')
      .withMetadata({ orientation })
      .toBuffer();
    const { width, height, channels, data } = decode(file);
    expect(upright({ width, height, channels, data }, orientation)).toEqual(
      await codecs.decodeDeep(file),
    );
  },
);

test('srgb converts the colours, and leaves no profile', async () => {
  const { bytes, stated, converted } = await copyOf(fileNamed('camera.png'), { srgb: true });
  expect([stated.icc, converted]).toEqual([undefined, true]);
  const wanted = bytesOf(ORACLE.shown['camera.png'].shown);
  expect(largestGap((await codecs.decode(bytes)).data, wanted)).toBeLessThanOrEqual(1);
});

test.each(['signed.jpg', 'signed.webp', 'signed-twice.png'])(
  'the manifest of %s is named, and not copied',
  async (name) => {
    for (const format of FORMATS) {
      const { bytes, dropped } = await copyOf(fileNamed(name), { format });
      expect(dropped).toEqual(['Content Credentials']);
      expect(bytes.includes('c2pa')).toBe(false);
    }
  },
);

test('nor is the link to a remote manifest', async () => {
  const { bytes, dropped } = await copyOf(
    await pngWith({ xmp: xmpWith('t:provenance="https://manifest.invalid/"') }),
  );
  expect([dropped, bytes.includes('manifest.invalid')]).toEqual([['Content Credentials'], false]);
});

test('damaged metadata never throws', () => {
  const files = ['camera.jpg', 'camera.png', 'credits.avif', 'clear.tif', 'AUTOMATIC1111.webp'].map(
    fileNamed,
  );
  const edits = fc.array(fc.tuple(fc.nat(2500), fc.nat(255)), { maxLength: 20, size: 'max' });
  const options = { removeLocation: true, isConverted: false, creditsInExif: true };
  fc.assert(
    fc.property(
      fc.constantFrom(...files),
      edits,
      fc.integer({ min: 0, max: 4000 }),
      (file, changes, length) => {
        const bytes = new Uint8Array(file.subarray(0, length));
        for (const [at, value] of changes) bytes[at % length] = value;
        const { metadata } = portableMetadata(readMetadata(bytes), options);
        expect(portableMetadata(metadata, options).hasLocation).toBe(false);
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});
