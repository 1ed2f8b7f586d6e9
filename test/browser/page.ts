import { readFileSync } from 'node:fs';
import AxeBuilder from '@axe-core/playwright';
import { expect, test as base } from '@playwright/test';

/** Every test fails on an uncaught error, or on a request to a host other than this machine. */
export const test = base.extend({
  page: async ({ page }, use) => {
    const trouble = [];
    page.on('pageerror', (error) => trouble.push(error.message));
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
  buffer: Buffer.from(typeof content === 'string' ? content : JSON.stringify(content)),
});

export async function openExperiment(page, experiment) {
  await page
    .getByLabel('Open experiment')
    .setInputFiles(asFile('experiment.json', { version: 1, ...experiment }));
  await expect(page.getByRole('spinbutton', { name: 'Samples' })).toHaveValue(
    String(experiment.dataset.max_samples),
  );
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
  const { violations } = await new AxeBuilder({ page }).analyze();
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
