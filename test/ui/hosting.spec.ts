import { expect } from '@playwright/test';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import sirv from 'sirv';
import { sum } from '../../src/core/math/numbers.ts';
import {
  button,
  expectAccessible,
  openExperiment,
  reportOf,
  results,
  run,
  setConnection,
  test,
} from '../support/page.ts';

const SITE = 'dist/test-site';
const tiny = {
  dataset: { max_samples: 1 },
  generation: { num_inference_steps: 2 },
  watermarks: ['GS'],
};

/** A static host that sets no headers, with the site under a sub-path. */
async function startHost({ workerDelayMs = 0 } = {}) {
  const [files, host] = [sirv(SITE, { dev: true }), { newer: false, paths: [] }];
  const server = createServer(async (request, response) => {
    if (!request.url.startsWith('/deep/lab/')) return response.writeHead(404).end();
    request.url = request.url.slice('/deep/lab'.length);
    host.paths.push(request.url);
    if (request.url === '/service-worker.js') await setTimeout(workerDelayMs);
    if (!host.newer || request.url !== '/service-worker.js') return files(request, response);
    response
      .writeHead(200, { 'Content-Type': 'text/javascript' })
      .end(`${readFileSync(`${SITE}/service-worker.js`)}\n// A newer build.`);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return Object.assign(host, {
    url: `http://127.0.0.1:${server.address().port}/deep/lab/`,
    close: () => (server.closeAllConnections(), server.close()),
  });
}

test('without a service worker the lab still runs, and its first screen is light @main', async ({
  page,
}) => {
  const host = await startHost();
  const files = new Set();
  // Nothing is then fetched ahead, so every request is the first screen's.
  await setConnection(page, { saveData: true });
  page.context().on('request', (request) => files.add(request.url().slice(host.url.length)));
  await page.goto(host.url);
  await expect(page.getByRole('region', { name: 'Gallery' }).locator('img')).toHaveCount(18);
  await page.waitForLoadState('networkidle');
  files.delete('service-worker.js');
  const size = sum(
    [...files].map((path) => gzipSync(readFileSync(`${SITE}/${path || 'index.html'}`)).length),
  );
  console.log(`First screen: ${size} compressed bytes, with its font and pictures`);
  expect(size).toBeLessThan(250_000);
  await run(page, tiny);
  expect(await page.evaluate(() => crossOriginIsolated)).toBe(false);
  host.close();
});

test.describe('with its service worker', () => {
  test.use({ serviceWorkers: 'allow' });

  test("a shared lesson keeps its settings through a slow host's first reload", async ({
    page,
    browser,
  }) => {
    const host = await startHost({ workerDelayMs: 600 });
    const teacher = await browser.newPage({ serviceWorkers: 'block' });
    await teacher.goto(`${host.url}#/learn/quality`);
    await teacher.getByRole('spinbutton', { name: 'Seed' }).fill('9');
    await button(teacher, "Teacher's link").click();
    const link = await teacher.getByRole('textbox', { name: 'Link' }).inputValue();
    await teacher.close();

    // Playwright's look at a page counts as the user's work, which puts off the reload.
    let loads = 0;
    page.on('load', () => loads++);
    await page.goto(link.replace('?focus', ''));
    await expect.poll(() => loads).toBe(2);
    await expect(page.getByRole('spinbutton', { name: 'Seed' })).toHaveValue('9');
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
    host.close();
  });

  test('on a metered connection, no copy is made for use offline', async ({ page }) => {
    const host = await startHost();
    await setConnection(page, { type: 'cellular' });
    await page.addInitScript(() => {
      const { postMessage } = ServiceWorker.prototype;
      globalThis.copyRequests = [];
      ServiceWorker.prototype.postMessage = function (message) {
        globalThis.copyRequests.push(message);
        postMessage.call(this, message);
      };
    });
    let loads = 0;
    page.on('load', () => loads++);
    await page.goto(host.url);
    await expect.poll(() => loads).toBe(2);
    await expect(results(page, 'Recorded results')).toBeVisible();
    await expect.poll(() => page.evaluate('copyRequests')).toMatchObject([{ fetches: false }]);
    expect(host.paths).toContain('/service-worker.js');
    expect(host.paths.filter((path) => /\.(wasm|onnx)$|inference|Inspect/.test(path))).toEqual([]);
    host.close();
  });

  test('the lab links to the manual, which reads and searches offline', async ({ page: lab }) => {
    const host = await startHost();
    await setConnection(lab, { type: 'wifi' });
    let loads = 0;
    lab.on('load', () => loads++);
    await lab.goto(`${host.url}#/keys`);
    await expect.poll(() => loads).toBe(2);
    await expect(lab.getByText('Ready offline')).toBeVisible();
    host.close();

    const link = (page, name) => page.getByRole('link', { name, exact: true });
    for (const [name, heading] of Object.entries({ Guide: 'Secret keys', Manual: 'Manual' })) {
      const [tab] = await Promise.all([
        lab.context().waitForEvent('page'),
        link(lab, name).click(),
      ]);
      await expect(tab.getByRole('heading', { level: 1 })).toHaveText(heading);
      await tab.close();
    }

    // The first tab goes on, since it is the one watched for errors and breaches of the policy.
    const page = lab;
    await page.goto(`${host.url}manual/`);
    await link(page.getByRole('navigation', { name: 'Contents' }), 'Primer').click();
    await page
      .locator('article img')
      .first()
      .evaluate((picture) => picture.decode());
    await page.getByRole('searchbox').fill('hugging face space');
    await expect(page.getByRole('search').getByRole('link').first()).toBeVisible();
    await expectAccessible(page);
    await page.keyboard.press('Enter');
    await expect(page.getByRole('heading', { name: 'A Hugging Face Space' })).toBeInViewport();
    await link(page, 'under the GPL').click();
    await expect(page.getByRole('heading', { level: 1 })).toHaveText('Notices');

    await page.setViewportSize({ width: 360, height: 740 });
    await page.emulateMedia({ colorScheme: 'dark' });
    await button(page, 'Contents').click();
    await link(page, 'Getting started').click();
    await expect(page.getByRole('heading', { level: 1 })).toHaveText('Getting started');
    await expectAccessible(page);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await link(page, 'Lab').click();
    await expect(results(page, 'Recorded results')).toBeVisible();
  });

  test('the lab is isolated, takes an update without loss, and works offline', async ({ page }) => {
    const host = await startHost();
    await page.goto(host.url);
    await expect(results(page, 'Recorded results')).toBeVisible();
    await expect
      .poll(() =>
        page.evaluate(() => Boolean(navigator.serviceWorker.controller)).catch(() => false),
      )
      .toBe(true);
    await page.reload().catch(() => undefined);
    await expect.poll(() => page.evaluate(() => crossOriginIsolated).catch(() => false)).toBe(true);

    await openExperiment(page, { ...tiny, dataset: { max_samples: 2 } });
    await button(page, 'Run evaluation').click();
    host.newer = true;
    await page.evaluate(async () =>
      (await navigator.serviceWorker.ready).update().then(() => undefined),
    );
    await expect(results(page)).toBeVisible();
    await Promise.all([page.waitForEvent('load'), button(page, 'Update').click()]);
    await expect(results(page)).toBeVisible();

    await expect(page.getByText('Ready offline')).toBeVisible();
    host.close();
    await page.goto(host.url);
    await expect(results(page, 'Recorded results')).toBeVisible();
    await run(page, { ...tiny, seed: 1, metrics: ['BRISQUE'] });
    expect((await reportOf(page)).quality[0].marked).toEqual(expect.any(Number));
    await page.goto(`${host.url}#/own`);
    await page.getByRole('spinbutton', { name: 'Samples' }).fill('1');
    await run(page);
  });
});
