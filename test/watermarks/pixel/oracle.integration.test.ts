import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { hashBytes } from '../../../src/core/formats/hash.ts';
import { detectKnown } from '../../../src/watermarks/pixel/known.ts';
import { RivaGanNetworks } from '../../../src/networks/rivagan/networks.ts';
import { fixture, PUBLIC_DATA } from '../../support/fixtures.ts';
import { flat, largestGap, pattern } from '../../support/pattern.ts';
import {
  markedByPackage,
  open,
  readPhotograph,
  platform,
  readPicture,
} from '../../support/pixel-watermarks.ts';

let photograph;
beforeAll(async () => {
  photograph = await readPhotograph();
});

const { blocks, rivagan } = fixture('invisible-watermark');

describe('the DWT methods equal invisible-watermark', () => {
  let pictures;
  beforeAll(() => {
    const grey = flat(128, 256);
    pictures = {
      photograph,
      pattern: pattern(301, 222),
      wide: pattern(516, 131, 1),
      saturated: { ...photograph, data: photograph.data.map((value) => (value > 110 ? 255 : 0)) },
      grey,
      boundary: { ...grey, data: grey.data.map((_, i) => (i % 3 === 2 ? 116 : 120)) },
    };
  });

  test.each(blocks)('$method on $picture with $settings', async (wanted) => {
    const watermark = await open(wanted.method, wanted.settings);
    const marked = await watermark.embed(pictures[wanted.picture]);
    expect(hashBytes(marked.data)).toBe(wanted.sha256);
    expect((await watermark.detect(marked)).bits).toBe(wanted.marked);
    expect((await watermark.detect(pictures[wanted.picture])).bits).toBe(wanted.unmarked);
  });

  test.each(fixture('pixel-strengths').cases)(
    '$method with the scales of $settings',
    async (wanted) => {
      const watermark = await open(wanted.method, wanted.settings);
      const marked = await watermark.embed(pictures.pattern);
      expect(hashBytes(marked.data)).toBe(wanted.sha256);
      expect((await watermark.detect(marked)).bits).toBe(wanted.marked);
    },
  );
});

describe('RivaGAN equals invisible-watermark', () => {
  test('it marks alike, but for a few bytes that round the other way, and reads the same bits', async () => {
    const watermark = await open('RivaGAN', { bits: rivagan.bits });
    const theirs = await markedByPackage('rivagan');
    const ours = await watermark.embed(photograph);
    expect(largestGap(ours.data, theirs.data)).toBeLessThanOrEqual(1);
    expect(ours.data.filter((value, i) => value !== theirs.data[i]).length).toBeLessThan(50);
    expect(await watermark.detect(theirs)).toMatchObject({
      bits: rivagan.marked,
      is_watermarked: true,
      p_value_kind: 'calibrated',
    });
    expect(await watermark.detect(photograph)).toMatchObject({
      bits: rivagan.unmarked,
      is_watermarked: false,
    });
    await watermark.release();
  });

  test('tiles give the logits of the whole picture, also after a release', async () => {
    const networks = await RivaGanNetworks.open(platform);
    const large = await networks.decode(await markedByPackage('rivagan'));
    expect(largestGap(large, rivagan.logits)).toBeLessThan(1e-3);
    await networks.release();
    expect(largestGap(await networks.decode(pattern(45, 37)), rivagan.small_logits)).toBeLessThan(
      1e-3,
    );
    await networks.release();
  });
});

describe('known marks', () => {
  test.each([
    ['sd2', 'SD2', 'byte', 'BGR'],
    ['sdxl', 'SDXL', 'float', 'BGR'],
    ['sdxl-rgb', 'SDXL', 'float', 'RGB'],
    ['flux', 'FLUX', 'float', 'BGR'],
  ])('%s is found as its producer makes it', async (name, found, reader, channel_order) => {
    expect(detectKnown(await markedByPackage(name))).toMatchObject({
      found,
      reader,
      channel_order,
      is_watermarked: true,
      trials: 20,
    });
  });

  test('other marks and other texts are not taken for them', async () => {
    expect(detectKnown(photograph)).toMatchObject({ found: null, is_watermarked: false });
    for (const message of ['mine', 'Jane Doe', 'AnotherCompanyLtd', 'copyright by nobody']) {
      const marked = await (await open('DwtDct', { message })).embed(photograph);
      expect(detectKnown(marked).found, message).toBeNull();
    }
    expect(() => detectKnown(pattern(64, 64))).toThrow(/64 blocks.*original size/);
  });

  test("Stable Diffusion 1's own pictures give the bits that the package reads", async ({
    skip,
  }) => {
    const folder = join(PUBLIC_DATA, 'stable-diffusion-1');
    skip(!existsSync(folder), 'TIDEMARK_DATA has no folder stable-diffusion-1');
    const names = readdirSync(folder).sort();
    const pictures = await Promise.all(names.map((name) => readPicture(join(folder, name))));
    expect(
      pictures.map(detectKnown).map(({ found, bit_acc }) => [found, Math.round(136 * bit_acc)]),
    ).toEqual([136, 97, 127, 115, 127, 123].map((right) => ['SD1', right]));
  });
});
