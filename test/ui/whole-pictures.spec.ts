import { expect } from '@playwright/test';
import { decode } from 'fast-png';
import sharp from 'sharp';
import { createPixelWatermark, embedInFile, parseWatermark } from '../../src/index.ts';
import { noMetadata } from '../../src/core/metadata/metadata.ts';
import { encodeDeepPng, encodeFile } from '../../src/core/metadata/write.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { fileNamed, WIDE_PROFILE } from '../support/metadata.ts';
import { asFile, button, downloaded, expectAccessible, test } from '../support/page.ts';
import { largestGap, pattern } from '../support/pattern.ts';

const platform = nodePlatform();
const { codecs } = platform;
const choose = (page, files) =>
  page
    .getByLabel('Choose files')
    .setInputFiles(Object.entries(files).map(([name, bytes]) => asFile(name, bytes)));

/** A turned cut-out with a wide profile and a location, in 8 and in 16 bits, and as WebP and TIFF. */
async function pictures() {
  const photograph = await codecs.decode(
    await sharp('models/photographs/astronaut.jpg').resize(288, 256).toBuffer(),
  );
  const alpha = new Uint8Array(288 * 256).map((_, i) => Math.min(255, 8 * (i % 288)));
  const image = { ...photograph, alpha };
  const { exif } = await sharp(fileNamed('camera.jpg')).metadata();
  const coloured = { ...noMetadata(), profile: WIDE_PROFILE };
  const metadata = { ...coloured, exif: exif.subarray(6) };
  const png = await encodeFile(image, 'png', metadata, codecs);
  const data = Uint16Array.from(decode(png).data, (value, i) => 256 * value + (i % 100));
  const upright = await encodeFile(image, 'png', coloured, codecs);
  return {
    'turned.png': png,
    'deep.png': encodeDeepPng({ width: 288, height: 256, channels: 4, data }, metadata),
    'clear.webp': await encodeFile(image, 'webp', coloured, codecs),
    'scan.tif': await sharp(upright).keepIccProfile().tiff({ compression: 'lzw' }).toBuffer(),
  };
}

test('Mark gives the same whole picture as Node, and can leave the location out', async ({
  page,
}) => {
  const files = await pictures();
  const mark = await createPixelWatermark(parseWatermark('DwtDctSvd'), { platform });
  await page.goto('#/mark');
  await choose(page, files);
  for (const [name, file] of Object.entries(files)) {
    const saved = await downloaded(page, button(page, `Save ${name}`));
    const inNode = await embedInFile(mark, file, { platform });
    expect.soft(largestGap(decode(saved).data, decode(inNode.bytes).data), name).toBe(0);
    expect((await sharp(saved).metadata()).icc).toEqual(WIDE_PROFILE);
    const text = await page.getByRole('listitem').filter({ hasText: name }).innerText();
    expect.soft(Number(/PSNR ([\d.]+)/.exec(text)[1]), name).toBeCloseTo(inNode.psnr, 0);
  }
  await expectAccessible(page);
  await page.getByLabel('Save as').selectOption('jpg');
  await button(page, 'Leave out the location').first().click();
  await expect(page.getByRole('listitem').first()).toContainText('The location was left out.');
  const jpeg = await downloaded(page, button(page, 'Save turned.png'));
  expect(await sharp(jpeg).metadata()).toMatchObject({ width: 256, icc: WIDE_PROFILE });
  expect([jpeg.includes('(c) Ada'), jpeg.includes('SATELLITES')]).toEqual([true, false]);
  await page.getByLabel('Convert colours to sRGB first').check();
  await expect(page.getByRole('listitem').first()).toContainText('converted from their profile');
});

test('Detect says what files declare, and loads the reader only for a signed one', async ({
  page,
  baseURL,
}) => {
  const requests = [];
  page.context().on('request', (request) => requests.push(request.url()));
  const texts = [['parameters', '<img src=x> Steps: 20, Seed: 1']];
  const image = pattern(128, 128);
  await page.goto('#/detect');
  await choose(page, {
    'a.png': await encodeFile(image, 'png', { ...noMetadata(), texts }, codecs),
  });
  const declared = page.getByRole('region', { name: 'What the file declares' });
  await expect(declared).toContainText('<img src=x>');
  await expect(declared).toContainText('Not signed');
  expect(requests.join()).not.toContain('c2pa');
  await choose(page, {
    'signed.jpg': fileNamed('signed-large.jpg'),
    'small.jpg': fileNamed('signed.jpg'),
  });
  await expect(declared.last()).toContainText(/signer not verified.*generative AI.*No trust list/s);
  await expect(page.getByRole('alert')).toContainText(/No verdict.*generative AI/s);
  expect(requests.filter((url) => /^http/.test(url) && !url.startsWith(baseURL))).toEqual([]);
  expect(String(await downloaded(page, button(page, 'Export CSV')))).toMatch(
    /trainedAlgorithmicMedia,,intact/,
  );
  await expectAccessible(page);
});
