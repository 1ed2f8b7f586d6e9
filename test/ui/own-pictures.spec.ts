import { expect } from '@playwright/test';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { AutoWatermark, DiffusionConfig } from '../../src/index.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { loadPlugin } from '../../src/plugin-loader/index.ts';
import { rivaGanFiles } from '../support/python.ts';
import { asFile, button, expectAccessible, test } from '../support/page.ts';

const platform = nodePlatform();
const card = (page) => page.getByRole('region', { name: 'Single pictures' });
const rows = (page, name) => page.getByRole('list', { name }).getByRole('listitem');
const use = (page) => button(page, 'Use on Mark, Detect and Inspect').click();

async function openOwn(page, kind) {
  await page.goto('#/own');
  await button(page, kind).click();
}

async function openIn(page, name) {
  await page.goto('#/own');
  await card(page).getByRole('link', { name }).click();
}

async function markExample(page) {
  await openIn(page, 'Mark');
  await button(page, 'Try it on a photograph').click();
}

async function saved(page) {
  const download = page.waitForEvent('download');
  await button(page, 'Save astronaut.jpg').click();
  return readFileSync(await (await download).path());
}

test('a pixel plugin marks as in Node, is found by its key alone, and is gone after a reload', async ({
  page,
}) => {
  await openOwn(page, 'Pixel watermark');
  await use(page);
  await expect(card(page)).toContainText('MyPixelMark');
  await expectAccessible(page);
  await openIn(page, 'Mark');
  const key = page.getByRole('group', { name: /Parameters/ }).getByLabel('key');
  await key.fill('7');
  await button(page, 'Try it on a photograph').click();
  await expect(rows(page, 'Marked pictures')).toContainText('Mark survived');
  await expectAccessible(page);
  const marked = await saved(page);

  const plugin = await loadPlugin('plugins/starters/pixel.js');
  const inNode = await AutoWatermark.load(
    'MyPixelMark',
    { key: 7 },
    new DiffusionConfig({ platform }),
  );
  const photograph = await platform.codecs.decode(readFileSync('models/photographs/astronaut.jpg'));
  const wanted = await inNode.embedWatermarkInMedia(photograph).finally(() => plugin.close());
  const { data } = await platform.codecs.decode(marked);
  expect(Buffer.from(data).equals(Buffer.from(wanted.data))).toBe(true);

  await openIn(page, 'Detect');
  await page.getByLabel('Choose files').setInputFiles(asFile('marked.png', marked));
  await expect(rows(page, 'Verdicts')).toContainText('Detected');
  await expect(rows(page, 'Verdicts')).not.toContainText('undefined');
  await key.fill('8');
  await expect(rows(page, 'Verdicts')).toContainText('Not detected');

  await openIn(page, 'Inspect');
  await expect(page.getByRole('status').filter({ hasText: 'Detected' })).toBeVisible();
  await page.goto('#/runs');
  await expect(page.locator('iframe')).toHaveCount(0);
  await page.goto('#/mark');
  await page.reload();
  await expect(page.getByRole('link', { name: 'loaded again' })).toBeVisible();
  await expect(page.locator('iframe')).toHaveCount(0);
});

test('a latent plugin is inspected', async ({ page }) => {
  await openOwn(page, 'Latent watermark');
  await use(page);
  await expect(card(page).getByRole('link')).toHaveText(['Detect', 'Inspect']);
  await openIn(page, 'Inspect');
  await expect(page.getByRole('status').filter({ hasText: 'Detected' })).toBeVisible();
  await expect(page.getByText('Marked noise, all channels')).toBeVisible();
});

test('a score alone is no verdict, and an edit replaces the results of earlier code', async ({
  page,
}) => {
  const offer = async (body) => {
    await openOwn(page, 'Pixel watermark');
    await page
      .getByRole('textbox', { name: 'Code' })
      .fill(
        `export const WATERMARKS = [{ name: 'Mine', embed: (image) => image, detect() { ${body} } }];`,
      );
    await use(page);
  };
  await offer('return { score: 3 };');
  await markExample(page);
  await expect(rows(page, 'Marked pictures')).toContainText('Score 3');
  await offer('return missing;');
  await openIn(page, 'Mark');
  await expect(rows(page, 'Marked pictures')).toContainText(/Not marked: Mine.detect.*missing/s);
});

test('an ONNX pair marks a picture, and Detect and Inspect find it', async ({ page }) => {
  const described = JSON.parse(readFileSync('plugins/examples/rivagan.json', 'utf8'));
  const description = asFile('pair.json', {
    ...described,
    image: { ...described.image, size: [256, 256] },
  });
  const networks = rivaGanFiles().map((path) => asFile(basename(path), readFileSync(path)));
  await openOwn(page, 'ONNX pair');
  await page.getByLabel('Choose files').setInputFiles([description, ...networks]);
  await expect(page.getByRole('listitem').filter({ hasText: '.onnx' })).toHaveCount(2);
  await use(page);
  await markExample(page);
  const marked = await saved(page);
  const plain = readFileSync('models/photographs/astronaut.jpg');
  await openIn(page, 'Detect');
  // The page that is being left has a file input of the same name.
  await expect(page.getByRole('heading', { name: 'Detect a watermark' })).toBeVisible();
  await page
    .getByLabel('Choose files')
    .setInputFiles([asFile('marked.png', marked), asFile('plain.jpg', plain)]);
  await expect(rows(page, 'Verdicts')).toHaveText([/Detected/, /Not detected/]);
  await openIn(page, 'Inspect');
  await expect(page.getByRole('status').filter({ hasText: 'Detected' })).toBeVisible();
});
