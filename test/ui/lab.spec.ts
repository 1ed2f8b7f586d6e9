import { expect } from '@playwright/test';
import {
  asFile,
  button,
  countStored,
  expectAccessible,
  expectUndisturbed,
  exported,
  openExperiment,
  results,
  shorten,
  SMALL,
  test,
} from '../support/page.ts';

test.beforeEach(({ page }) => page.goto('.'));

test('the demo runs from the button to the results, gallery and exports @main', async ({
  page,
}) => {
  await expect(page.getByText(/Roughly.*24 pictures.*120 inversions/s)).toBeVisible();
  await expect(results(page, 'Recorded results')).toContainText('AUC');
  await expect(page.getByRole('banner')).toContainText(/WebAssembly, \d+ thread/);
  await shorten(page, 2, 6);
  await button(page, 'Run evaluation').press('Enter');
  await expect(results(page, 'Results so far')).toBeVisible();
  await expect(page.getByRole('main')).toBeFocused();
  await expect(page.getByRole('region', { name: 'Gallery' }).locator('img').first()).toBeVisible();
  await expect(results(page)).toBeVisible({ timeout: 280_000 });

  await expect(results(page).getByRole('columnheader')).toHaveCount(6);
  for (const name of ['TR', 'GS']) {
    await expect(
      results(page)
        .getByRole('row', { name: new RegExp(`^${name}`) })
        .getByRole('cell')
        .first(),
    ).toContainText('AUC 1.000');
  }
  await expect(page.getByRole('note')).toContainText('Too few negatives');
  await expect(page.getByRole('img', { name: /^ROC curves/ })).toBeVisible();
  await expectAccessible(page);

  await page.getByRole('button', { name: /^Sample 1:/ }).click();
  const dialog = page.getByRole('dialog');
  await dialog.getByRole('combobox', { name: 'Watermark' }).selectOption('GS');
  await expect(dialog.locator('img')).toHaveCount(3);
  await expect(dialog.locator('figcaption')).toHaveText([
    /Not detected/,
    /Detected/,
    /After JPEG 50\s*Detected/,
  ]);
  await page.keyboard.press('Escape');

  expect((await exported(page, 'scores.csv')).trim().split('\n')).toHaveLength(1 + 2 * 2 * 5 * 2);
  expect(JSON.parse(await exported(page, 'report.json')).work).toMatchObject({
    generations: 6,
    inversions: 30,
  });
  expect(await exported(page, 'report.html')).toContain('data:image/jpeg');
});

test('a run pauses, survives a reload, and ends with the numbers of Node', async ({ page }) => {
  await openExperiment(page, SMALL);
  await button(page, 'Run evaluation').click();
  await expect(results(page, 'Results so far')).toBeVisible();
  await button(page, 'Pause').click();
  await expect(page.getByRole('status')).toHaveText('Paused');
  const stored = await countStored(page, 'stages');
  await expectAccessible(page);
  // A worker stops after the step under way, which may be the last one of a stage.
  expect(await countStored(page, 'stages')).toBeLessThanOrEqual(stored + page.workers().length);
  await expect(page.getByRole('status')).toHaveText('Paused');
  await button(page, 'Resume').click();
  await expect(results(page, 'Results so far')).toContainText('AUC');
  await page.reload();
  await expect(results(page)).toBeVisible();

  const report = JSON.parse(await exported(page, 'report.json'));
  expect(report.work.generations).toBeLessThanOrEqual(10);
  await expectUndisturbed(report);
});

test('a cancelled run continues, a new attack generates nothing, and deleting frees the store', async ({
  page,
}) => {
  await openExperiment(page, {
    ...SMALL,
    dataset: { max_samples: 3 },
    generation: { num_inference_steps: 2 },
  });
  await button(page, 'Run evaluation').click();
  await expect(page.getByRole('status')).toHaveText('Running');
  await button(page, 'Cancel').click();
  await button(page, 'Continue').click();
  await expect(results(page)).toBeVisible();

  await page.getByLabel('Add an attack').selectOption('Mask');
  await button(page, 'Run evaluation').click();
  await expect(results(page)).toContainText('Mask 0.1');
  expect(JSON.parse(await exported(page, 'report.json')).work).toMatchObject({
    generations: 0,
    inversions: 6,
  });

  const removeNewest = async (left) => {
    await page.getByRole('link', { name: 'Runs' }).click();
    await button(page, 'Delete').first().click();
    await button(page, 'Delete this run').click();
    await expect(page.getByRole('list', { name: 'Past runs' }).getByRole('listitem')).toHaveCount(
      left,
    );
  };
  await removeNewest(1);
  // The pictures, their inversions, and the size of each picture that was inverted.
  expect(await countStored(page, 'stages')).toBe(6 + 12 + 12);
  await page.getByRole('link', { name: 'GS' }).click();
  await expect(page.getByRole('region', { name: 'Gallery' }).locator('img')).toHaveCount(6);
  await removeNewest(0);
  expect(await countStored(page, 'stages')).toBe(0);
});

test('bad settings name their field, and nothing is lost @main', async ({ page }) => {
  await button(page, 'Settings of JPEG 50').click();
  await page.getByLabel('quality', { exact: true }).fill('500');
  await expect(page.getByRole('alert')).toContainText(
    'quality must be a whole number from 1 to 100, not 500',
  );
  await expect(button(page, 'Run evaluation')).toBeDisabled();
  await page.getByLabel('quality', { exact: true }).fill('40');
  await expect(button(page, 'Run evaluation')).toBeEnabled();

  await page.getByLabel('Open experiment').setInputFiles(asFile('mine.json', '{"version": 1,'));
  await expect(page.getByRole('alert')).toContainText(/mine.json: line 1.*not valid JSON/);
  await page.reload();
  await expect(button(page, 'Settings of JPEG 40')).toBeVisible();

  await button(page, 'Settings of Gaussian Shading').click();
  await page.getByLabel('hw_copy').fill('7');
  await button(page, 'Run evaluation').click();
  await expect(page.getByRole('alert')).toContainText('hw_copy 7 does not divide');
});

test('the first page fits a phone, in the dark', async ({ page }) => {
  await page.setViewportSize({ width: 375, height: 700 });
  await page.emulateMedia({ colorScheme: 'dark' });
  await expect(results(page, 'Recorded results')).toBeVisible();
  await expect(button(page, 'Run evaluation')).toBeInViewport();
  await expect(page.getByRole('heading', { level: 1 })).toBeInViewport();
  await expect(page.getByText('Mark found')).toBeInViewport();
  await page.getByRole('slider', { name: 'Drag to attack' }).click({ trial: true });
  expect(await page.evaluate(() => scrollY)).toBe(0);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  const { x, width } = await results(page, 'Recorded results')
    .getByRole('cell')
    .last()
    .boundingBox();
  expect(x + width).toBeLessThan(375);
  await expectAccessible(page);
});

test('the story answers the slider from its recording, and the model then agrees', async ({
  page,
}) => {
  const story = page.getByRole('region', { name: 'How well does a watermark hold?' });
  const bitsRight = async () => Number(/(\d+) bits right/.exec(await story.innerText())[1]);
  await expect(story).toContainText(/Mark found.*Recorded/s);
  await story.getByRole('slider').press('End');
  await expect(story).toContainText(/Mark lost.*Recorded/s);
  const recorded = await bitsRight();
  await expect(story).toContainText(/Mark lost.*Live/s);
  // A rare pixel rounds the other way in a browser.
  expect(Math.abs((await bitsRight()) - recorded)).toBeLessThanOrEqual(3);
});

test('results lead with a sentence, and lead on to pictures and meanings', async ({ page }) => {
  const findings = page.getByRole('region', { name: 'Findings' });
  await expect(findings).toContainText(/held under JPEG 50.*broke under Rotation 15/);
  await button(findings, 'threshold').press('Enter');
  await expect(findings).toContainText('The score from which a picture counts as marked');
  await page.keyboard.press('Escape');

  await results(page, 'Recorded results')
    .getByRole('cell')
    .last()
    .getByRole('button')
    .press('Enter');
  const dialog = page.getByRole('dialog', { name: 'GS: Rotation 15' });
  await expect(dialog).toContainText('5 of 100 marked pictures and 1 of 100 unmarked');
  await expect(dialog.getByRole('img')).toHaveCount(8);
  await expectAccessible(page);
  await page.keyboard.press('Escape');
  await page.getByRole('table', { name: 'Quality' }).getByRole('button').first().click();
  await expect(page.getByRole('dialog', { name: 'TR: PSNR' }).getByRole('img')).toHaveCount(16);
});
