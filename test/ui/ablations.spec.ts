import { expect } from '@playwright/test';
import { asFile, button, expectAccessible, reportOf, run, test } from '../support/page.ts';

test('an ablation and a second seed are typed, and give a trade-off at an analytic threshold', async ({
  page,
}) => {
  await page.goto('.');
  const experiment = {
    version: 1,
    pictures: { unmarked: 'builtin:photographs' },
    dataset: { max_samples: 2 },
    detection: { threshold: 'p_value', target_fpr: 1e-6 },
    watermarks: [{ algorithm_name: 'DwtDctSvd', random_message: true }],
    attacks: { JPEG: [{ name: 'JPEGCompression', quality: 50 }] },
  };
  await page.getByLabel('Open experiment').setInputFiles(asFile('experiment.json', experiment));
  await button(page, 'Settings of DWT-DCT-SVD').click();
  await page.getByLabel('strength', { exact: true }).fill('0.7, 1.5');
  await page.getByText('Advanced settings').click();
  await page.getByLabel('Repeat with the seeds').fill('0');
  await expect(page.getByText(/lists a number twice/).first()).toBeVisible();
  await page.getByLabel('Repeat with the seeds').fill('1');
  await run(page);

  await expect(page.getByRole('region', { name: 'Detection' })).toContainText('at p ≤ 1e-6');
  await expect(page.getByRole('table', { name: 'Ablations' }).getByRole('row')).toHaveCount(3);
  await expectAccessible(page);
  const { tradeoffs, results } = await reportOf(page);
  expect(tradeoffs).toMatchObject([
    { value: 0.7, mean_tpr: 0 },
    { value: 1.5, mean_tpr: 1 },
  ]);
  expect(tradeoffs[0].psnr).toBeGreaterThan(tradeoffs[1].psnr);
  expect(results[0]).toMatchObject({ n_marked: 2, seeds: [{ seed: 0 }, { seed: 1 }] });
});
