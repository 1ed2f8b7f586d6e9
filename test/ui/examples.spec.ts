import { expect } from '@playwright/test';
import { unzipSync } from 'fflate';
import sharp from 'sharp';
import { PAPER_NAMES } from '../../src/evaluation/papers/papers.ts';
import { LESSONS } from '../../src/ui/learn/lessons.ts';
import { asFile, button, downloaded, results, test } from '../support/page.ts';

// `test` fails on any error that reaches the page, including those that an error boundary has caught.

/** 12 megapixels, held upright, with EXIF data and a colour profile. */
function phoneJpeg() {
  return sharp('models/photographs/coffee.jpg')
    .resize(4032, 3024, { fit: 'fill' })
    .withMetadata({ orientation: 6 })
    .jpeg({ quality: 92 })
    .toBuffer();
}

const rowsOf = (page, name) => page.getByRole('list', { name }).getByRole('listitem');

async function openFirstSample(page, pictures) {
  await page.getByRole('button', { name: /^Sample 0:/ }).click();
  const dialog = page.getByRole('dialog');
  await expect(dialog.locator('img')).toHaveCount(pictures);
  await expect(dialog.getByRole('table', { name: 'Scores of this sample' })).toContainText(/\d/);
  await page.keyboard.press('Escape');
}

test("Mark and Detect take their examples and a phone's photograph, and keep their results", async ({
  page,
}) => {
  await page.goto('#/mark');
  const marked = rowsOf(page, 'Marked pictures');
  await button(page, 'Try it on a photograph').click();
  await expect(marked).toHaveText([/Mark survived.*default bits/s]);
  // The field keeps the focus, as it does when a picture is pasted.
  await page.getByLabel('Message').pressSequentially('Ada');
  await page.getByLabel('Watermark').selectOption('DwtDct');
  await expect(marked).toHaveText([/DWT-DCT wrote the message “Ada”/]);
  await page.getByLabel('Watermark').selectOption('DwtDctSvd');
  await page.getByLabel('Save as').selectOption('jpg');
  await page
    .getByLabel('Choose files')
    .setInputFiles([asFile('no.jpg', 'no'), asFile('astronaut.jpg', await phoneJpeg())]);
  const expected = [
    /“Ada”/,
    /Not marked/,
    /3024×4032.*Mark survived.*“Ada”.*keeps its colour profile/s,
  ];
  await expect(marked).toHaveText(expected);
  const saved = unzipSync(await downloaded(page, button(page, 'Save all as ZIP')));
  expect(Object.keys(saved)).toEqual(['astronaut.jpg', 'astronaut (2).jpg']);

  await page.getByRole('link', { name: 'Detect' }).click();
  const verdicts = rowsOf(page, 'Verdicts');
  await button(page, 'Try two examples').click();
  await expect(verdicts).toHaveText([/Found: the mark of Stable Diffusion 1/, /No known mark/]);
  await page.getByLabel('Watermark and key').selectOption('DwtDctSvd');
  await page
    .getByLabel('Choose files')
    .setInputFiles(asFile('IMG_0001.JPG', saved['astronaut (2).jpg']));
  await expect(verdicts).toHaveText([/Not detected/, /Not detected/, /3024×4032.*Detected.*Ada/s]);
  await page.goBack();
  await expect(marked).toHaveText(expected);
  await page.goForward();
  await expect(verdicts).toHaveCount(3);
});

test("every starter runs as it is, and opens its pictures, one of them a phone's", async ({
  page,
}) => {
  await page.goto('#/own');
  await page.getByRole('spinbutton', { name: 'Samples' }).fill('1');
  await page.getByLabel('Built-in attacks').selectOption('');
  const runStarter = async (kind, label, pictures) => {
    await button(page, kind).click();
    await button(page, 'Run evaluation').click();
    await expect(results(page)).toContainText(label);
    await openFirstSample(page, pictures);
  };
  await runStarter('Attack', /DwtDctSvd/, 3);
  await page.getByRole('checkbox', { checked: true }).uncheck();
  await runStarter('Latent watermark', /MyLatent/, 2);
  await button(page, 'ONNX pair').click();
  await expect(page.getByText('Add the encoder and the decoder.')).toBeVisible();
  await page.getByRole('combobox', { name: /^Pictures/ }).selectOption('folder');
  await page.getByLabel('ZIP').setInputFiles(asFile('IMG_0001.JPG', await phoneJpeg()));
  await expect(button(page, 'Remove Unmarked pictures')).toBeVisible();
  await runStarter('Pixel watermark', /MyPixelMark/, 2);

  await page.goto('#/runs');
  await button(page, 'Delete').first().click();
  await button(page, 'Delete this run').click();
  await button(page, 'Delete the copy').click();
  await expect(page.getByRole('note')).toHaveCount(0);
  await page.goto('#/models');
  await expect(page.getByText('0 kB stored')).toBeVisible();
});

test('the examples of the first page, the lessons and the papers all open', async ({ page }) => {
  await page.goto('.');
  await openFirstSample(page, 3);
  const story = page.getByRole('region', { name: 'How well does a watermark hold?' });
  for (const kind of await story.getByRole('group').getByRole('button').all()) await kind.click();
  await expect(story).toContainText('Live');
  await button(page, 'Try it on real photographs').click();
  await expect(results(page, 'Results so far')).toBeVisible();
  await button(page, 'Cancel').click();
  await expect(button(page, 'Continue')).toBeVisible();
  for (const preset of await page
    .getByLabel('Add a preset')
    .locator('option:not([hidden])')
    .allInnerTexts())
    await page.getByLabel('Add a preset').selectOption({ label: preset });
  await expect(button(page, 'Settings of JPEG-75')).toBeVisible();

  for (const { id, title, view } of LESSONS) {
    await page.goto(`#/learn/${id}`);
    await expect(page.getByRole('heading', { name: title })).toBeVisible();
    if (view.recorded) await openFirstSample(page, 3);
    await button(page, 'Check').click();
  }
  for (const paper of PAPER_NAMES) {
    await page.goto(`#/share/${paper}`);
    await expect(button(page, 'Stop comparing')).toBeVisible();
  }
  await expect(page.getByLabel('Error report')).toHaveCount(0);
});
