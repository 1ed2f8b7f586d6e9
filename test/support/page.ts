import { readFileSync } from 'node:fs';
import AxeBuilder from '@axe-core/playwright';
import { expect, test as base } from '@playwright/test';
import { lazy } from '../../src/core/queue.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { buildReport } from '../../src/evaluation/report/report.ts';
import { runPlan } from '../../src/evaluation/runs/run.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { largestGap } from './pattern.ts';

/** Every test fails on an uncaught error, a breach of the security policy, or on a request to a host other than this machine. */
export const test = base.extend({
  page: async ({ page }, use) => {
    const trouble = [];
    page.on('pageerror', (error) => trouble.push(error.message));
    page.on(
      'console',
      (message) => /Content Security Policy/.test(message.text()) && trouble.push(message.text()),
    );
    page
      .context()
      .on(
        'request',
        (request) =>
          /^https?:\/\/(?!localhost|127\.0\.0\.1)/.test(request.url()) &&
          trouble.push(request.url()),
      );
    await use(page);
    expect(trouble).toEqual([]);
  },
});

export const button = (page, name) => page.getByRole('button', { name, exact: true });
export const results = (page, name = 'Results') => page.getByRole('table', { name, exact: true });
export const asFile = (name, content) => ({
  name,
  mimeType: 'application/octet-stream',
  buffer: Buffer.from(
    typeof content === 'string' || ArrayBuffer.isView(content) ? content : JSON.stringify(content),
  ),
});

/** What the browser says of its connection. Without one, it says nothing, as Firefox and Safari do. */
export const setConnection = (page, connection) =>
  page.addInitScript(
    (value) => Object.defineProperty(navigator, 'connection', { value }),
    connection,
  );

export async function openExperiment(page, experiment) {
  await page
    .getByLabel('Open experiment')
    .setInputFiles(asFile('experiment.json', { version: 1, ...experiment }));
  await expect(page.getByRole('spinbutton', { name: 'Samples' })).toHaveValue(
    String(experiment.dataset.max_samples),
  );
}

/** Shortens the run that the form holds, and leaves its design as it is. */
export async function shorten(page, samples, steps) {
  await page.getByRole('spinbutton', { name: 'Samples' }).fill(String(samples));
  await page.getByText('Advanced settings').click();
  await button(page, 'Settings of generation').click();
  await page.getByLabel('num_inference_steps').fill(String(steps));
}

/** Opens the link of the page's Share button in a page that has forgotten everything. */
export async function followOwnLink(page) {
  await button(page, 'Share').click();
  const link = await page.getByRole('textbox', { name: 'Link' }).inputValue();
  await page.goto('about:blank');
  await page.goto(link);
}

export async function downloaded(page, trigger) {
  const [download] = await Promise.all([page.waitForEvent('download'), trigger.click()]);
  return readFileSync(await download.path());
}

export async function exported(page, name) {
  await page.getByText('Export', { exact: true }).first().click();
  return String(await downloaded(page, page.getByRole('button', { name })));
}

export async function expectAccessible(page) {
  const { violations } = await new AxeBuilder({ page })
    .options({ resultTypes: ['violations'] })
    .analyze();
  const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
  expect(serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
}

export function countStored(page, store) {
  return page.evaluate(async (name) => {
    const settled = (request) =>
      new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const database = await settled(indexedDB.open('tidemark'));
    return settled(database.transaction(name).objectStore(name).count()).finally(() =>
      database.close(),
    );
  }, store);
}

export const SMALL = {
  // Not the form's own 8, since the count shows that the file has been read.
  dataset: { max_samples: 5 },
  generation: { num_inference_steps: 4 },
  watermarks: ['GS'],
  attacks: { JPEG: [{ name: 'JPEGCompression', quality: 50 }] },
};

const inNode = lazy(async () => {
  const platform = nodePlatform();
  return buildReport(
    await runPlan(
      await planExperiment(parseExperiment({ version: 1, ...SMALL }), platform),
      platform,
    ),
  );
});

/** A report of SMALL has the scores of a run in Node. A rare pixel rounds the other way, so they are close and not equal. */
export async function expectUndisturbed({ results: found }) {
  for (const [index, { mean_score, mean_unmarked_score, n_marked }] of (
    await inNode()
  ).results.entries()) {
    expect(found[index].n_marked).toBe(n_marked);
    expect(
      largestGap(
        [found[index].mean_score, found[index].mean_unmarked_score],
        [mean_score, mean_unmarked_score],
      ),
    ).toBeLessThan(0.1);
  }
}

export async function run(page, experiment) {
  if (experiment) await openExperiment(page, experiment);
  await button(page, 'Run evaluation').click();
  await expect(results(page)).toBeVisible({ timeout: 120_000 });
}

export const reportOf = async (page) => JSON.parse(await exported(page, 'report.json'));
