import { expect } from '@playwright/test';
import { button, openExperiment, test } from '../support/page.ts';

const GUESSED = /Roughly.*by the model's size/s;
const MEASURED = /About.*at the speed measured here/s;

test('a run that is cancelled in its first samples has measured the speed', async ({ page }) => {
  await page.goto('#/lab');
  await openExperiment(page, {
    dataset: { max_samples: 3 },
    generation: { num_inference_steps: 900 },
    watermarks: ['GS'],
  });
  await expect(page.getByText(GUESSED)).toBeVisible();
  await button(page, 'Run evaluation').click();
  await expect(page.getByText(/^0 of 3 samples · about .* left/)).toBeVisible();
  await button(page, 'Cancel').click();
  await expect(page.getByText(MEASURED)).toBeVisible();
  await page.reload();
  await expect(page.getByText(MEASURED)).toBeVisible();
  await button(page, 'Video').click();
  await expect(page.getByText(GUESSED)).toBeVisible();
});

test("the Models page's timing feeds the estimate", async ({ page }) => {
  await page.goto('#/models');
  const card = page.getByRole('listitem', { name: 'Pocket', exact: true });
  await button(card, 'Benchmark').click();
  await expect(button(card, 'Close')).toBeVisible();
  await button(card, 'Use').click();
  await expect(page.getByText(MEASURED)).toBeVisible();
});
