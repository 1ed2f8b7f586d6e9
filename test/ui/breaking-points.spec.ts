import { expect } from '@playwright/test';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { buildReport } from '../../src/evaluation/report/report.ts';
import { runPlan } from '../../src/evaluation/runs/run.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { button, openExperiment, reportOf, results, run, test } from '../support/page.ts';

test('a range is typed, and gives the breaking point of the terminal with a survival curve', async ({
  page,
}) => {
  await page.goto('.');
  await openExperiment(page, {
    dataset: { max_samples: 1 },
    generation: { num_inference_steps: 2 },
    quality: { attack_metrics: ['PSNR'] },
    watermarks: ['GS'],
    attacks: { Turn: [{ name: 'Rotation' }] },
  });
  await button(page, 'Settings of Turn').click();
  await button(page, 'Find the breaking point').click();
  const angle = page.getByLabel('angle', { exact: true });
  await expect(angle).toHaveValue('0 to 90');
  await angle.fill('0 to 32');
  await run(page);
  const report = await reportOf(page);
  const platform = nodePlatform();
  const plan = await planExperiment(parseExperiment(report.experiment), platform);
  const [{ median }] = buildReport(await runPlan(plan, platform)).breaking_points;
  expect(median).toBeGreaterThan(0);
  expect(report.breaking_points).toMatchObject([{ attack: 'Rotation', to: 32, median }]);
  await expect(results(page, 'Breaking points').getByRole('cell').nth(3)).toHaveText(`${median}`);
  await expect(page.getByRole('img', { name: /share of pictures not yet lost/ })).toBeVisible();
});
