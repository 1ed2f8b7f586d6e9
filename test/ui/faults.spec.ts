import { expect } from '@playwright/test';
import { readFileSync } from 'node:fs';
import { firstReleaseResults } from '../support/stored.ts';
import {
  button,
  countStored,
  expectUndisturbed,
  openExperiment,
  reportOf,
  results,
  SMALL,
  test,
} from '../support/page.ts';

async function start(page) {
  await page.goto('.');
  await openExperiment(page, SMALL);
  await button(page, 'Run evaluation').click();
  await expect(results(page, 'Results so far')).toContainText('AUC');
}

test('a second tab follows a run without computing it, and continues it when the first is closed', async ({
  page,
  context,
}) => {
  const first = await context.newPage();
  await start(first);
  await button(first, 'Pause').click();
  await page.goto(first.url());
  await button(page, 'Continue').click();
  await expect(page.getByRole('alert')).toContainText('Another tab is working');
  await first.close();
  await button(page, 'Continue').click();
  await expect(results(page)).toBeVisible();
  await expectUndisturbed(await reportOf(page));
});

test('a killed worker and a canvas that perturbs pixels change no score', async ({ page }) => {
  // The fault goes in front of each worker's own script, so that it is there from the start.
  await page.context().route(/assets\/inference-.*\.js$/, async (route) => {
    const response = await route.fetch();
    const fault = `{ const { prototype: p } = OffscreenCanvasRenderingContext2D, read = p.getImageData;
      p.getImageData = function (...box) { const found = read.apply(this, box); for (let i = 0; i < found.data.length; i += 8) found.data[i] ^= 16; return found; }; }`;
    await route.fulfill({ response, body: fault + (await response.text()) });
  });
  await start(page);
  await page
    .workers()
    .find((worker) => worker.url().includes('inference'))
    .evaluate(() => void setTimeout(() => self.close()));
  await expect(page.getByText(/restarted 1 time/)).toBeVisible();
  await expect(results(page)).toBeVisible();
  await expectUndisturbed(await reportOf(page));
});

test('when storage is full, pictures give way and results do not', async ({
  page,
  context,
  baseURL,
}) => {
  const session = await context.newCDPSession(page);
  await session.send('Storage.overrideQuotaForOrigin', {
    origin: new URL(baseURL).origin,
    quotaSize: 3.5e6,
  });
  await start(page);
  await expect(results(page)).toBeVisible();
  await expectUndisturbed(await reportOf(page));
  expect(await countStored(page, 'bulk')).toBeLessThan(30);
});

test('a database of version 1 opens whole @main', async ({ page }) => {
  await page.goto('test/support/harness/index.html');
  await page.evaluate(
    async ({ version, stores }) => {
      const request = indexedDB.open('tidemark', version);
      request.onupgradeneeded = () => {
        for (const { name, keyPath, indexes, entries } of stores) {
          const store = request.result.createObjectStore(name, { keyPath });
          for (const index of indexes) store.createIndex(...index);
          const revive = (value) =>
            value?.base64
              ? Uint8Array.from(atob(value.base64), (letter) => letter.charCodeAt(0))
              : value;
          for (const [key, value] of entries)
            store.put(
              value?.checksum ? { ...value, bytes: revive(value.bytes) } : revive(value),
              keyPath ? undefined : key,
            );
        }
      };
      await new Promise((resolve) => (request.onsuccess = () => resolve(request.result.close())));
    },
    JSON.parse(readFileSync('test/fixtures/stored/v1/database.json', 'utf8')),
  );
  await page.goto('#/keys');
  await expect(page.getByRole('list', { name: 'My keys' })).toContainText('Secret');
  await page.getByRole('link', { name: 'Models' }).click();
  await expect(page.getByRole('list', { name: 'Datasets' })).toContainText('local:references');
  await page.getByRole('link', { name: 'Runs' }).click();
  await page.getByRole('list', { name: 'Past runs' }).getByRole('link').click();
  await expect(page.getByRole('region', { name: 'Gallery' }).locator('img')).toHaveCount(2);
  expect((await reportOf(page)).results).toMatchObject(firstReleaseResults());
});
