// Takes a model of write_models.py through download, reload and one pass on WebGPU in Firefox, and compares it with Node.

import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { resolve } from 'node:path';
import sirv from 'sirv';
import { preview } from 'vite';
import { dot, weightedSum } from '../../src/core/math/tensor.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { launchFirefox } from '../../tools/firefox.js';
import { type Denoised, denoiseOnce } from './denoise-once.ts';
import { buildAll, inFolder, peakMemory, secondsOf } from '../support.ts';

const model = resolve(process.argv[2]);
buildAll();
const files = sirv(model, { dev: true, etag: true });
const host = createServer((request, response) =>
  files(request, response.setHeader('Access-Control-Allow-Origin', '*')),
);
await new Promise<void>((ready) => host.listen(0, '127.0.0.1', ready));
const address = `http://127.0.0.1:${(host.address() as AddressInfo).port}/`;
const card = `li[aria-label="${address}"]`;
const site = await preview({ mode: 'test', preview: { port: 0 } });
const siteUrl = site.resolvedUrls?.local[0];

async function measure<T>(name: string, work: () => Promise<T>): Promise<T> {
  let seconds = 0;
  let result: T | undefined;
  const peak_mb = await peakMemory('firefox', async () => {
    seconds = await secondsOf(async () => (result = await work()));
  });
  console.log(JSON.stringify({ name, seconds, firefox_peak_mb: peak_mb }));
  return result as T;
}

const found = await inFolder(async (profile) => {
  const firefox = await launchFirefox({ userDataDir: profile });
  try {
    const page = await firefox.newPage();
    page.setDefaultTimeout(0);
    await page.goto(`${siteUrl}#/models`);
    await page.locator('[aria-label="Hub id or URL"]').fill(address);
    await measure('download', async () => {
      await page.keyboard.press('Enter');
      await page.waitForSelector(`${card} .done, [role=alert]`);
      const failure = await page.evaluate(
        () => document.querySelector('[role=alert]')?.textContent,
      );
      if (failure) throw new Error(failure);
    });
    host.close();
    await measure('reload, with the server gone', async () => {
      await page.reload();
      await page.waitForSelector(`${card} .done`);
    });
    await page.goto(`${siteUrl}test/support/harness/index.html`);
    return await measure(
      'loading and one pass on WebGPU',
      () =>
        page.evaluate(`inWorker('denoiseOnGpu', ${JSON.stringify(address)})`) as Promise<Denoised>,
    );
  } finally {
    await firefox.close();
    await site.close();
  }
});
const wanted = await measure('the same in Node', () => denoiseOnce(nodePlatform(), model));
const exact = Float32Array.from(wanted.values);
const error = weightedSum([
  [1, Float32Array.from(found.values)],
  [-1, exact],
]);
const largest = (values: Float32Array): number => Math.max(...values.map(Math.abs));
console.log(
  JSON.stringify({
    precisions: { firefox: found.precision, node: wanted.precision },
    relative_error: Math.sqrt(dot(error, error) / dot(exact, exact)),
    largest_error_over_largest_value: largest(error) / largest(exact),
  }),
);
