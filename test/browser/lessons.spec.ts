import { expect } from '@playwright/test';
import { button, expectAccessible, run, test } from './page.ts';

async function check(page, wanted) {
  await button(page, 'Check').click();
  await expect(page.getByRole('region', { name: 'Lesson' }).locator('[aria-live]')).toContainText(
    wanted,
  );
}

test("the first three lessons check the learner's own work, on a phone in the dark @long", async ({
  page,
}) => {
  await page.setViewportSize({ width: 375, height: 700 });
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.goto('#/learn');
  await check(page, 'Press Generate first');
  await button(page, 'Generate').click();
  await expect(page.getByRole('status')).toHaveText(/^Detected/);
  await page.getByLabel("In the noise's spectrum").check();
  await check(page, 'Yes.');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  await expectAccessible(page);

  await page.getByRole('link', { name: /Thresholds/ }).click();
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

  await page.goto('#/learn/breaking?focus');
  await expect(page.getByRole('navigation', { name: 'Pages' })).toBeHidden();
  await button(page, 'Generate').click();
  await page.getByLabel('Attack', { exact: true }).selectOption('Translation');
  await page.getByLabel('Strength of the attack').fill('24');
  await expect(page.getByRole('status')).toHaveText(/^Not detected/);
  await check(page, 'Broken.');
});

test("the last two lessons run the lab, and give the learner's settings back @long", async ({
  page,
}) => {
  await page.goto('.');
  await page.getByRole('spinbutton', { name: 'Seed' }).fill('41');
  for (const [lesson, answer] of [
    ['quality', 'Radius 3'],
    ['forging', 'GS'],
  ]) {
    await page.goto(`#/learn/${lesson}`);
    await check(page, 'Press Run evaluation');
    await page.getByRole('spinbutton', { name: 'Samples' }).fill('2');
    await run(page);
    await page.getByRole('radio', { name: answer, exact: true }).check();
    await check(page, 'Yes:');
  }
  await page.getByRole('link', { name: 'Lab', exact: true }).click();
  await expect(page.getByRole('spinbutton', { name: 'Seed' })).toHaveValue('41');
});
