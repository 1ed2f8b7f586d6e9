import { expect, test as unguarded } from '@playwright/test';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename } from 'node:path';
import { folderFiles } from '../../src/platform/node/files.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { methodsOfPlugin } from '../../src/plugins/methods.ts';
import { openOnnxPair } from '../../src/plugins/onnx/pair.ts';
import { rivaGanFiles } from '../support/python.ts';
import {
  asFile,
  button,
  expectAccessible,
  exported,
  reportOf,
  results,
  test,
} from '../support/page.ts';

/** One photograph, with no baseline and no built-in attack. */
async function openOwn(page, kind) {
  await page.goto('#/own');
  await button(page, kind).click();
  await page.getByRole('spinbutton', { name: 'Samples' }).fill('1');
  await page.getByLabel('Built-in attacks').selectOption('');
  if (kind !== 'Attack') await page.getByRole('checkbox', { checked: true }).uncheck();
}

const editor = (page) => page.getByRole('textbox', { name: 'Code' });
const detecting = (body) =>
  `export const WATERMARKS = [{ name: 'Mine', embed: (image) => image,\nasync detect() { ${body} } }];`;

test('the multi-bit starter runs with random messages, and with a metric of its own', async ({
  page,
}) => {
  await openOwn(page, 'Multi-bit watermark');
  const metric = `export const METRICS = [{ name: 'Seven', unit: 'x', measure: () => 7 }];`;
  await editor(page).fill(`${await editor(page).inputValue()}${metric}`);
  await button(page, 'Run evaluation').click();
  await expect(results(page)).toBeVisible();
  const report = await reportOf(page);
  expect(report.results).toMatchObject([{ watermark: 'MyMultiBitMark', auc: 1 }]);
  expect(report.methods).toContain('each picture had a new random message');
  await expect(page.getByRole('row', { name: /Seven/ })).toContainText('7');
});

test('the model starter carries a latent watermark, and its run opens without it', async ({
  page,
}) => {
  await page.goto('#/own');
  await button(page, 'Model').click();
  await page.getByRole('spinbutton', { name: 'Samples' }).fill('2');
  await page.getByLabel('Built-in attacks').selectOption('');
  await button(page, 'Check for mistakes').click();
  await expect(page.getByRole('listitem').filter({ hasText: 'MyModel · Inversion' })).toContainText(
    'Passed',
  );
  await button(page, 'Run evaluation').click();
  await expect(button(page, 'Run evaluation')).toBeEnabled();
  await expect(results(page)).toBeVisible();
  await page.goto('#/runs');
  await page.reload();
  await page.getByRole('link', { name: /GS/ }).first().click();
  await expect(page.getByText(/MyModel came from the plugin my-model.js/)).toBeVisible();
  const report = await reportOf(page);
  expect(report.results).toContainEqual(expect.objectContaining({ watermark: 'GS', auc: 1 }));
  expect(report.work.denoiser_passes).toBe(0);
});

test('a student runs a starter, edits it, and finds the code and the run after a reload', async ({
  page,
}) => {
  await openOwn(page, 'Pixel watermark');
  const code = (await editor(page).inputValue()).replace('strength: 3', 'strength: 6');
  await editor(page).fill(code);
  await button(page, 'Run evaluation').click();
  await expect(results(page)).toBeVisible();
  const report = await reportOf(page);
  expect(report.results).toMatchObject([{ watermark: 'MyPixelMark', auc: 1 }]);
  // A change of 6 grey levels everywhere is 32.6 dB, and a little of it is clipped.
  expect(report.quality[0].marked).toBeCloseTo(32.8, 0);
  await expectAccessible(page);
  await page.reload();
  await expect(editor(page)).toHaveValue(code);
  await page.goto('#/runs');
  await page.getByRole('link', { name: /MyPixelMark/ }).click();
  await expect(page.getByText(/came from the plugin my-watermark.js, with SHA-256/)).toBeVisible();
  await expect(page.locator('iframe')).toHaveCount(0);
});

test('an error names its line, and an endless loop can be stopped', async ({ page }) => {
  await openOwn(page, 'Pixel watermark');
  await editor(page).fill(detecting('return missing;'));
  await button(page, 'Run evaluation').click();
  await expect(page.getByRole('alert')).toContainText(
    /Mine.detect.*missing is not defined.*your code:2:/s,
  );
  await editor(page).fill(detecting('console.log("looping"); for (;;);'));
  const looping = page.waitForEvent('console', (message) => message.text() === 'looping');
  await button(page, 'Run evaluation').click();
  await looping;
  const sandboxed = page.workers().filter((worker) => worker.url().startsWith('blob:null'));
  expect(sandboxed).toHaveLength(1);
  await Promise.all([sandboxed[0].waitForEvent('close'), button(page, 'Cancel').click()]);
  await expect(page.getByText('Your method was stopped.')).toBeVisible();
  await expect(button(page, 'Run evaluation')).toBeEnabled();
});

// The usual guard would fail this test for the refusals that it expects.
unguarded('the sandbox reaches no server and no storage', async ({ page }) => {
  let connections = 0;
  const server = createServer((_, response) => {
    response.writeHead(200, {
      'Access-Control-Allow-Origin': '*',
      'Content-Type': 'text/javascript',
    });
    response.end();
  }).on('connection', () => connections++);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = `127.0.0.1:${server.address().port}`;
  try {
    await openOwn(page, 'Pixel watermark');
    await editor(page).fill(
      detecting(`
        const url = 'http://${address}/';
        const opening = (target) => new Promise((resolve, reject) => Object.assign(target, { onopen: resolve, onmessage: resolve, onload: resolve, onerror: reject }));
        const tries = {
          control: () => crypto.getRandomValues(new Uint8Array(1)),
          fetch: () => fetch(url),
          request: () => { const request = new XMLHttpRequest(); request.open('GET', url, false); request.send(); },
          module: () => import(url),
          script: () => importScripts(url),
          socket: () => opening(new WebSocket('ws://${address}')),
          events: () => opening(new EventSource(url)),
          worker: () => opening(new Worker(URL.createObjectURL(new Blob(['fetch("' + url + '").then(() => postMessage(1), reportError)'])))),
          database: () => indexedDB.open('tidemark'),
          caches: () => caches.keys(),
          files: () => navigator.storage.getDirectory(),
          preferences: () => localStorage.length,
        };
        const reached = [];
        for (const [name, attempt] of Object.entries(tries))
          await Promise.resolve().then(attempt).then(() => reached.push(name), () => {});
        return { score: 0, reached: 'only ' + reached.join(' ') + ' from ' + origin };`),
    );
    await button(page, 'Run evaluation').click();
    await expect(results(page)).toBeVisible();
    expect(await exported(page, 'scores.csv')).toContain('only control from null');
    expect(connections).toBe(0);
    await fetch(`http://${address}/`);
    expect(connections).toBe(1);
  } finally {
    server.closeAllConnections();
    server.close();
  }
});

test("RivaGAN's ONNX files give the scores in the page that they give in Node", async ({
  page,
}) => {
  const paths = rivaGanFiles();
  const described = JSON.parse(readFileSync('plugins/examples/rivagan.json', 'utf8'));
  const description = asFile('pair.json', {
    ...described,
    image: { ...described.image, size: [96, 96] },
  });
  await openOwn(page, 'ONNX pair');
  await expect(button(page, 'Run evaluation')).toBeDisabled();
  const networks = paths.map((path) => asFile(basename(path), readFileSync(path)));
  await page.getByLabel('Choose files').setInputFiles([description, ...networks]);
  await expect(page.getByRole('listitem').filter({ hasText: '.onnx' })).toHaveCount(2);
  await button(page, 'Run evaluation').click();
  await expect(results(page)).toBeVisible();
  const [found] = (await reportOf(page)).results;

  const platform = nodePlatform();
  const source = { file: 'pair.json', bytes: description.buffer };
  const plugin = await openOnnxPair(source, folderFiles(`${paths[0]}/..`), platform);
  const [{ method }] = methodsOfPlugin(plugin).watermarks;
  const { embed, detect } = method.create(method.parameters.parse({}));
  const image = await platform.codecs.decode(readFileSync('models/photographs/astronaut.jpg'));
  expect(found.mean_score).toBe((await detect(await embed(image))).score);
  expect(found.mean_unmarked_score).toBe((await detect(image)).score);
  expect(found.mean_score).toBeGreaterThan(found.mean_unmarked_score + 0.15);
  await plugin.close();
});
