import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import { unzipSync, zipSync } from 'fflate';
import sharp from 'sharp';
import { createPixelWatermark, parseWatermark } from '../../src/index.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import {
  asFile,
  button,
  downloaded,
  expectAccessible,
  exported,
  reportOf,
  results,
  setConnection,
  test,
} from '../support/page.ts';

const platform = nodePlatform();
const photo = (name) => readFileSync(`models/photographs/${name}.jpg`);

async function markedInNode(bytes, settings) {
  const watermark = await createPixelWatermark(parseWatermark(settings), { platform });
  return platform.codecs.encodePng(await watermark.embed(await platform.codecs.decode(bytes)));
}

/** Save-Data keeps the first screen from loading the demo's model ahead, so that only a run could ask for it. */
async function watchDiffusionModel(page) {
  await setConnection(page, { saveData: true });
  const requests = [];
  page
    .context()
    .on(
      'request',
      (request) => /pocket.*\.onnx/.test(request.url()) && requests.push(request.url()),
    );
  return requests;
}

test('the photographs run at one click, with no diffusion model', async ({ page }) => {
  const requests = await watchDiffusionModel(page);
  await page.goto('.');
  await button(page, 'Try it on real photographs').click();
  await expect(results(page, 'Results so far')).toContainText('AUC');
  await button(page, 'Cancel').click();
  await expect(button(page, 'Continue')).toBeVisible();
  const { results: rows, experiment } = await reportOf(page);
  expect(experiment.pictures.unmarked).toBe('builtin:photographs');
  const clean = rows.filter(({ attack }) => attack === 'none');
  expect(clean.map(({ watermark, auc }) => [watermark, auc])).toEqual([
    ['DwtDct', 1],
    ['DwtDctSvd', 1],
    ['RivaGAN', 1],
  ]);
  expect(requests).toEqual([]);
});

test('a picked folder and a ZIP file of marked pictures make a run', async ({ page }, info) => {
  const folder = info.outputPath('holiday');
  mkdirSync(folder, { recursive: true });
  const files = {
    'cat.jpg': photo('cat'),
    'coffee.jpg': photo('coffee'),
    'cut.jpg': photo('cat').subarray(0, 100),
    'lonely.jpg': photo('rocket'),
    '.hidden.jpg': photo('cat'),
  };
  for (const [name, bytes] of Object.entries(files)) writeFileSync(`${folder}/${name}`, bytes);
  const theirs = zipSync({
    'theirs/cat.png': await markedInNode(photo('cat'), 'DwtDctSvd'),
    'theirs/coffee.png': await markedInNode(photo('coffee'), 'DwtDctSvd'),
    'theirs/cut.png': await markedInNode(photo('wren'), 'DwtDctSvd'),
    '__MACOSX/theirs/._cat.png': new Uint8Array(4),
  });

  const requests = await watchDiffusionModel(page);
  await page.goto('.');
  await button(page, 'My own').click();
  await expect(page.getByRole('alert')).toContainText('Choose a folder');
  await page.getByRole('checkbox', { name: '(RivaGAN)' }).uncheck();
  await page
    .getByRole('group', { name: 'Unmarked pictures' })
    .getByLabel('Folder')
    .setInputFiles(folder);
  await expect(page.getByText('4 pictures · no diffusion model')).toBeVisible();
  await button(page, 'Pictures marked elsewhere').click();
  await page
    .getByRole('group', { name: 'Pictures marked with DwtDctSvd' })
    .getByLabel('ZIP')
    .setInputFiles(asFile('theirs.zip', theirs));
  await expect(page.getByText('1 file will be left out')).toBeVisible();
  await button(page, 'Run evaluation').click();
  await expect(results(page)).toBeVisible();
  await expect(page.getByText('Left out holiday/cut.jpg')).toBeVisible();
  await expectAccessible(page);

  await page.reload();
  const report = await reportOf(page);
  expect(report.skipped.map(({ file }) => file)).toEqual([
    'local:holiday/cut.jpg',
    'local:holiday/lonely.jpg',
  ]);
  expect(report.results.find(({ watermark }) => watermark === 'DwtDctSvd')).toMatchObject({
    n_marked: 2,
    mean_marked: { bit_acc: 1 },
  });
  expect(await exported(page, 'scores.csv')).toContain('coffee.jpg');
  await button(page, 'Sample 0: cat.jpg').click();
  await expect(page.getByRole('dialog').getByRole('img')).toHaveCount(3);
  expect(requests).toEqual([]);
});

test('pictures are marked in the page, and read back there and in Node @main', async ({ page }) => {
  const white = await sharp({
    create: { width: 256, height: 256, channels: 3, background: '#fff' },
  })
    .png()
    .toBuffer();
  await page.goto('#/mark');
  await page.getByLabel('Watermark').selectOption('DwtDct');
  await page.getByLabel('Message').fill('水印');
  await page.getByLabel('Message').press('Enter');
  await page
    .getByLabel('Choose files')
    .setInputFiles([
      asFile('wren.jpg', photo('wren')),
      asFile('white.png', white),
      asFile('no.png', 'no'),
    ]);
  await expect(
    page.getByRole('list', { name: 'Marked pictures' }).getByRole('listitem'),
  ).toHaveText([/Mark survived/, /Did not survive/, /Not marked/]);
  await expectAccessible(page);
  const saved = unzipSync(await downloaded(page, button(page, 'Save all as ZIP')));
  expect(Object.keys(saved)).toEqual(['wren.png', 'white.png']);
  const inNode = await markedInNode(photo('wren'), { algorithm_name: 'DwtDct', message: '水印' });
  const [here, there] = await Promise.all(
    [saved['wren.png'], inNode].map((bytes) => platform.codecs.decode(bytes)),
  );
  expect(Buffer.compare(here.data, there.data)).toBe(0);

  await page.getByRole('link', { name: 'Detect' }).click();
  await page.getByLabel('Watermark and key').selectOption('DwtDct');
  await page.getByLabel('Choose files').setInputFiles(asFile('wren.png', saved['wren.png']));
  await expect(page.getByRole('list', { name: 'Verdicts' })).toContainText(/Detected.*水印/s);
});

test('Detect opens on the known marks, and says how a picture was fitted to a model', async ({
  page,
}) => {
  const drawn = await markedInNode(photo('wren'), {
    algorithm_name: 'DwtDct',
    message: 'StableDiffusionV1',
  });
  const verdicts = page.getByRole('list', { name: 'Verdicts' }).getByRole('listitem');
  await page.goto('#/detect');
  await page.getByLabel('Choose files').setInputFiles(asFile('sd.png', drawn));
  await expect(verdicts).toHaveCount(1);
  await page.evaluate(
    (bytes) => {
      const clipboardData = new DataTransfer();
      clipboardData.items.add(new File([new Uint8Array(bytes)], '=cat.jpg'));
      dispatchEvent(new ClipboardEvent('paste', { clipboardData }));
    },
    [...photo('cat')],
  );
  await expect(verdicts).toHaveText([
    /Found: the mark of Stable Diffusion 1/,
    /No known mark.*does not show that a picture is real/s,
  ]);
  await button(page, 'Why might a mark not be found?').press('Enter');
  await expect(page.getByRole('region', { name: 'Advice' })).toBeFocused();
  await expect(page.getByRole('region', { name: 'Advice' })).toContainText('Try the original file');
  expect(String(await downloaded(page, button(page, 'Export CSV'))).split('\n')).toEqual([
    expect.stringMatching(/^file,watermark,width,height,is_watermarked,found,score,/),
    expect.stringMatching(/^sd.png,known,\d+,\d+,true,SD1,/),
    expect.stringMatching(/^"'=cat.jpg",known,451,300,false,,/),
    '',
  ]);
  await expectAccessible(page);
  await page.getByLabel('Watermark and key').selectOption('GS');
  await expect(verdicts.last()).toContainText('scaled from 451×300 and cropped to 512×512');
  await page.getByLabel('A picture of another shape').selectOption('pad');
  await expect(verdicts.last()).toContainText('padded with grey');
});
