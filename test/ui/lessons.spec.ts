import { expect } from '@playwright/test';
import {
  button,
  expectAccessible,
  followOwnLink,
  results,
  run,
  shorten,
  test,
} from '../support/page.ts';

/** A lesson asks the learner to wait while the detector is busy, so this checks again as a learner would. */
async function check(page, wanted) {
  const outcome = page.getByRole('region', { name: 'Lesson' }).locator('[aria-live]');
  await expect(async () => {
    await button(page, 'Check').click();
    await expect(outcome).toContainText(wanted, { timeout: 1000 });
  }).toPass({ timeout: 120_000 });
}

test("the first three lessons check the learner's own work, on a phone in the dark", async ({
  page,
}) => {
  await page.setViewportSize({ width: 375, height: 700 });
  await page.emulateMedia({ colorScheme: 'dark' });
  let release;
  const held = new Promise((resolve) => (release = resolve));
  await page.context().route(/assets\/inference-/, (route) => held.then(() => route.continue()));
  await page.goto('#/learn');
  await expect(page.getByRole('region', { name: 'With and without' })).toContainText('Recorded');
  await expect(page.getByRole('img', { name: /^Key: Rings in the spectrum/ })).toBeVisible();
  await check(page, 'Wait for the verdict');
  release();
  await expect(page.getByRole('status')).toHaveText(/^Detected/);
  await page.getByLabel("In the noise's spectrum").check();
  await check(page, 'Yes.');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  await expectAccessible(page);

  await page.getByRole('link', { name: 'Next lesson' }).click();
  const slider = page.getByRole('slider', { name: 'Threshold' });
  await slider.press('Home');
  await check(page, 'Raise the threshold');
  while (
    Number(/(\d+)% of the unmarked/.exec(await page.getByText(/^At a threshold/).innerText())[1]) >
    5
  )
    await slider.press('ArrowRight');
  await check(page, 'Yes:');
  await expectAccessible(page);
  const position = await slider.inputValue();
  await followOwnLink(page);
  await expect(slider).toHaveValue(position);

  await page.goto('#/learn/breaking?focus');
  await expect(page.getByRole('navigation', { name: 'Pages' })).toBeHidden();
  await page.getByLabel('Attack', { exact: true }).selectOption('Translation');
  await page.getByLabel('Strength of the attack').fill('24');
  await expect(page.getByRole('status')).toHaveText(/^Not detected/);
  await check(page, 'Broken.');
});

test("two lessons open on recordings, run the lab, and give the learner's settings back", async ({
  page,
}) => {
  await page.goto('.');
  await page.getByRole('spinbutton', { name: 'Seed' }).fill('41');
  for (const [lesson, answer] of [
    ['quality', 'Radius 3'],
    ['forging', 'Both'],
  ]) {
    await page.goto(`#/learn/${lesson}`);
    await expect(results(page, 'Recorded results')).toContainText('AUC');
    await check(page, 'Press Run evaluation');
    await shorten(page, 2, 4);
    await run(page);
    await page.getByRole('radio', { name: answer, exact: true }).check();
    await check(page, 'Yes:');
  }
  await page.getByRole('radio', { name: 'Neither' }).check();
  await expect(page.getByText('Yes:')).toBeHidden();
  await page.goto('#/learn/quality');
  await page.reload();
  await expect(results(page)).toContainText('Radius 24');
  await check(page, 'Yes:');
  await page.getByRole('link', { name: 'Lab', exact: true }).click();
  await expect(page.getByRole('spinbutton', { name: 'Seed' })).toHaveValue('41');
});

test('a real photograph loses its mark, and gains a forged one that a link restores', async ({
  page,
}) => {
  await page.goto('#/learn/photographs');
  await expect(page.getByRole('status')).toHaveText(/^Detected/);
  await expect(page.getByRole('img', { name: /^The bits that were read: 0 of 32/ })).toBeVisible();
  await check(page, 'Move the slider');
  await page.getByLabel('Strength of the attack').fill('50');
  await expect(page.getByRole('status')).toHaveText(/^Not detected/);
  await check(page, 'Gone.');

  await page.getByRole('link', { name: /Forging a public mark/ }).click();
  await expect(page.getByText('No known mark')).toBeVisible();
  await check(page, 'finds no known mark');
  await page.getByRole('textbox', { name: 'Message' }).fill('StableDiffusionV1');
  await followOwnLink(page);
  await expect(page.getByLabel('Photograph')).toHaveValue('cat.jpg');
  await expect(page.getByText('Found: the mark of Stable Diffusion 1')).toBeVisible();
  await check(page, 'Forged.');
});
