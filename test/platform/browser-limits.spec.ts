import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { assemble } from '../support/exports.ts';
import { startHub } from '../support/hub.ts';
import { largestGap } from '../support/pattern.ts';
import { inWorker } from '../support/harness/call.ts';
import { button, expectAccessible, openExperiment, test } from '../support/page.ts';

test('a browser that ignores the format of copyTo gets the same colours', async ({ page }) => {
  for (const codec of ['av1', 'vp9']) {
    const bytes = await inWorker(page, 'encodeClip', codec);
    const converted = await inWorker(page, 'decodeClip', bytes, false);
    const drawn = await inWorker(page, 'decodeClip', bytes, true);
    expect(drawn).toHaveLength(2 * 68 * 50 * 3);
    expect(largestGap(drawn, converted), codec).toBeLessThanOrEqual(1);
  }
});

test('Chromium on Windows is told how to leave an integrated GPU', async ({ page }) => {
  await page.addInitScript(() => {
    const limits = { maxBufferSize: 2 ** 31, maxStorageBufferBindingSize: 2 ** 31 };
    const info = { vendor: 'intel', architecture: 'gen-12lp' };
    const requestAdapter = async () => ({ info, features: new Set(['shader-f16']), limits });
    Object.defineProperty(navigator, 'gpu', { value: { requestAdapter } });
    Object.defineProperty(navigator, 'userAgentData', {
      value: { platform: sessionStorage.platform },
    });
  });
  const notice = page.getByRole('note').filter({ hasText: 'force-high-performance-gpu' });
  await page.goto('#/models');
  await expect(page.getByText('This GPU has the features')).toBeVisible();
  await expect(notice).toHaveCount(0);
  await page.evaluate(() => (sessionStorage.platform = 'Windows'));
  await page.reload();
  await expect(notice).toContainText('intel gen-12lp');
  await expectAccessible(page);
});

test.describe('with headers that the page cannot read', () => {
  const COUNTDOWN = /The rate limit of 127\.0\.0\.1:\d+ was reached\. Trying again in 0:\d\d/;
  let root, hub;

  test.beforeAll(async () => {
    root = mkdtempSync(join(tmpdir(), 'tidemark-'));
    hub = await startHub(root);
    assemble(root, 'sd15');
  });
  test.afterAll(() => {
    hub.close();
    rmSync(root, { recursive: true });
  });
  test.beforeEach(async ({ page }) => {
    // The stand-in does not expose RateLimit to CORS.
    hub.listingFaults = new Array(6).fill({
      status: 429,
      headers: { RateLimit: '"api";r=0;t=200' },
    });
    await page.goto('#/models');
    await page.getByText('Access token and mirror').click();
    await page.getByLabel('Address of the Hub').fill(hub.url);
  });

  test('a rate limit counts down and is cancelled, and a mirror with no listing works', async ({
    page,
  }) => {
    await page.getByLabel('Hub id or URL').fill('owner/sd15');
    await button(page, 'Add').click();
    const countdown = page.getByText(COUNTDOWN);
    await expect(countdown).not.toHaveText(await countdown.innerText());
    await button(page, 'Cancel').click();
    await expect(countdown).toHaveCount(0);
    await expect(page.getByRole('alert')).toHaveCount(0);

    Object.assign(hub, { listingFaults: [], listings: false, commit: 'first' });
    await button(page, 'Add').click();
    await expect(button(page.getByRole('listitem', { name: 'owner/sd15' }), 'Use')).toBeVisible();
  });

  test('a run that waits for its dataset names the rate limit', async ({ page }) => {
    await page.goto('#/lab');
    await openExperiment(page, {
      dataset: { name: 'StableDiffusionPromptsDataset', max_samples: 2 },
      watermarks: ['GS'],
    });
    await button(page, 'Run evaluation').click();
    await expect(page.getByText(COUNTDOWN)).toBeVisible();
    await button(page, 'Cancel').click();
    await expect(page.getByText(COUNTDOWN)).toHaveCount(0);
  });
});
