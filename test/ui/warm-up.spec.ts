import { expect } from '@playwright/test';
import {
  button,
  expectUndisturbed,
  openExperiment,
  reportOf,
  results,
  run,
  setConnection,
  SMALL,
  test,
} from '../support/page.ts';

const HEAVY = /\.(wasm|onnx)$|assets\/(inference|background|warm-up)-/;
const inference = (page) => page.workers().filter((worker) => worker.url().includes('inference'));

/** Opens the lab on two cores, and lists what it fetches. Each worker's answers are counted in the page. */
async function visit(page, connection) {
  const urls = [];
  page.context().on('request', (request) => urls.push(request.url()));
  await setConnection(page, connection);
  await page.addInitScript(() => {
    Object.defineProperty(navigator, 'hardwareConcurrency', { value: 2 });
    const { postMessage } = MessagePort.prototype;
    globalThis.warmed = 0;
    MessagePort.prototype.postMessage = function (message, ...rest) {
      if (message?.path?.[0] === 'warmUp')
        this.addEventListener(
          'message',
          ({ data }) => (globalThis.warmed += data.id === message.id),
        );
      postMessage.call(this, message, ...rest);
    };
  });
  await page.clock.install();
  await page.goto('.');
  await expect(results(page, 'Recorded results')).toBeVisible();
  return urls;
}

const expectWarmed = (page, count) => expect.poll(() => page.evaluate('warmed')).toBe(count);

test('a run uses the workers and networks that were loaded ahead, which are freed when idle', async ({
  page,
}) => {
  const urls = await visit(page, { effectiveType: '4g' });
  await expectWarmed(page, 2);
  const first = urls.findIndex((url) => HEAVY.test(url));
  expect(urls.slice(first).filter((url) => /\.(woff2|webp|css)$/.test(url))).toEqual([]);
  expect(await page.evaluate(() => indexedDB.databases())).toEqual([]);
  const warmed = inference(page);
  expect(warmed).toHaveLength(2);

  // Without detection, a run needs no network but those of a picture.
  urls.length = 0;
  await openExperiment(page, { ...SMALL, attacks: {}, detection: { enabled: false } });
  await button(page, 'Run evaluation').click();
  // The recorded example is done too.
  await page.waitForURL(/runs/);
  await expect(results(page, 'Recorded results')).toHaveCount(0);
  await expect(page.locator('.state.done[role=status]')).toBeVisible();
  expect(inference(page).map((worker) => warmed.includes(worker))).toEqual([true, true]);
  expect(urls.filter((url) => HEAVY.test(url))).toEqual([]);
  const report = await reportOf(page);
  expect(report.stage_seconds).not.toHaveProperty('loading');
  // Five samples of two pictures, each of four guided steps.
  expect(report.work).toMatchObject({ generations: 10, denoiser_passes: 80 });

  await page.clock.fastForward('05:01');
  await expect.poll(() => inference(page).length).toBe(0);
});

test('workers that were never used are freed, and a run then starts its own', async ({ page }) => {
  await visit(page, undefined);
  await expectWarmed(page, 2);
  await page.clock.fastForward('05:01');
  await expect.poll(() => inference(page).length).toBe(0);
  await run(page, SMALL);
  await expectUndisturbed(await reportOf(page));
});

test('workers that do not suit the settings are replaced, and scores stay the same', async ({
  page,
}) => {
  await visit(page, { type: 'wifi' });
  await expectWarmed(page, 2);
  const warmed = inference(page);
  await openExperiment(page, SMALL);
  await page.getByText('Advanced settings').click();
  await page.getByLabel('Precision').selectOption('fp32');
  await expectWarmed(page, 4);
  expect(inference(page).map((worker) => warmed.includes(worker))).toEqual([false, false]);
  await run(page);
  await expectUndisturbed(await reportOf(page));
});

test('a failure ahead is silent, and does not spoil the run', async ({ page, context }) => {
  await context.route(/ort-wasm.*\.wasm$/, (route) => route.abort());
  await visit(page, undefined);
  await expectWarmed(page, 2);
  await expect(page.getByRole('alert')).toHaveCount(0);
  await context.unrouteAll();
  await run(page, SMALL);
});

for (const [name, connection, hasTouch = false] of [
  ['under Save-Data', { saveData: true, type: 'wifi', effectiveType: '4g' }],
  ['on a cellular connection', { type: 'cellular', effectiveType: '4g' }],
  ['on a slow connection', { effectiveType: '3g' }],
  ['on a phone that does not tell', undefined, true],
]) {
  test.describe(() => {
    test.use({ hasTouch });
    test(`nothing is fetched ahead ${name}`, async ({ page }) => {
      const urls = await visit(page, connection);
      await expect(page.getByText(/Roughly/)).toBeVisible();
      await page.clock.runFor(20_000);
      await button(page, 'Run evaluation').hover();
      await page.clock.runFor(1000);
      // Any request that the page made before this one has been listed when it returns.
      await page.evaluate(() => fetch('index.html').then((response) => response.text()));
      expect(urls.filter((url) => HEAVY.test(url))).toEqual([]);
      expect(page.workers()).toEqual([]);
    });
  });
}
