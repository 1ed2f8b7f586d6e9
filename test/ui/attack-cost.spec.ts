import { expect } from '@playwright/test';
import { reportOf, results, run, test } from '../support/page.ts';

test("the table gives each attack's cost, as report.json has it", async ({ page }) => {
  await page.goto('.');
  await run(page, {
    dataset: { max_samples: 1 },
    generation: { num_inference_steps: 2 },
    quality: { attack_metrics: ['PSNR'] },
    watermarks: ['TR', 'GS'],
    attacks: { JPEG: [{ name: 'JPEGCompression', quality: 50 }] },
  });
  const { cost } = (await reportOf(page)).leaderboard.columns[1];
  const row = results(page).getByRole('row', { name: /^Cost of the attack/ });
  await expect(row.getByRole('cell').last()).toContainText(`PSNR ${cost.PSNR.toFixed(2)} dB`);
});
