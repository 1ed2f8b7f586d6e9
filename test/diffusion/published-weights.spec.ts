// The main job on published weights: in Chromium on WebAssembly, and in Firefox in half precision on WebGPU.

import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect } from '@playwright/test';
import { arrayKernels } from '../../src/core/pixels/kernels.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { memoryStore } from '../../src/evaluation/pipeline/stores.ts';
import { runPlan } from '../../src/evaluation/runs/run.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { launchFirefox } from '../../tools/firefox.js';
import { expectRightInHalfPrecision, smallPhotograph } from '../support/half-precision-targets.ts';
import { startHub } from '../support/hub.ts';
import { largestGap, pattern } from '../support/pattern.ts';
import { digestOfBytes, WILD_DIGESTS } from '../support/wild-attacks.ts';
import { AUTOENCODER, DDPM, publishedFolder } from '../support/published-models.ts';
import { button, reportOf, run, test } from '../support/page.ts';

const EXPERIMENT = {
  version: 1,
  dataset: { max_samples: 1 },
  generation: { num_inference_steps: 3 },
  watermarks: ['RI'],
  attacks: { JPEG: [{ name: 'JPEGCompression', quality: 90 }] },
  metrics: ['PSNR'],
};

let hub;
test.beforeAll(async () => {
  hub = await startHub('.work/weights');
});
test.afterAll(() => hub.close());

const addressOf = (folder) => `${hub.storageUrl}/${basename(folder)}/`;

/** The values of a store of the page's database, or the bytes under one key. It runs in the page. */
async function storedIn([name, key]) {
  const settled = (request) =>
    new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  const database = await settled(indexedDB.open('tidemark'));
  const store = database.transaction(name).objectStore(name);
  const found = await settled(key ? store.get(key) : store.getAll());
  database.close();
  return key ? [...found] : found;
}

const storedRun = async (page) => (await page.evaluate(storedIn, ['runs']))[0];

/**
 * Compares the page's sample with the processor's. Inversion is so sensitive that a few bytes which
 * round the other way move a weak score, on any device. So the processor also judges the page's own pictures.
 */
async function expectScoresOfProcessor(page, model) {
  const platform = nodePlatform();
  const plan = await planExperiment(parseExperiment({ ...EXPERIMENT, model }), platform);
  const [ownStore, pageStore] = [memoryStore(), memoryStore()];
  const [own] = (await runPlan(plan, platform, { store: ownStore })).records;
  const [found] = await page.evaluate(storedIn, ['samples']);
  for (const [column, key] of own.pictures.entries()) {
    const png = Uint8Array.from(await page.evaluate(storedIn, ['stages', found.pictures[column]]));
    await pageStore.put(key, png);
    const [drawn, wanted] = await Promise.all(
      [png, await ownStore.get(key)].map((each) => platform.codecs.decode(each)),
    );
    expect(largestGap(drawn.data, wanted.data)).toBeLessThanOrEqual(4);
  }
  const [judged] = (await runPlan(plan, platform, { store: pageStore })).records;
  const [inPage, onSamePictures, throughout] = [found, judged, own].map(({ scores }) =>
    scores.map(({ detection }) => detection.score),
  );
  console.log({ inPage, onSamePictures, throughout });
  expect(inPage).toHaveLength(4);
  // An unmarked score lies near zero, so it is held to a share of its spread, which is one.
  for (const [i, score] of onSamePictures.entries())
    expect(Math.abs(inPage[i] - score)).toBeLessThan(0.02 * Math.max(1, Math.abs(score)));
  expect(Math.abs(inPage[0] / throughout[0] - 1)).toBeLessThan(0.02);
}

test('Chromium runs and inspects the DDPM on WebAssembly, and shows its pictures sharp', async ({
  page,
}) => {
  const folder = await publishedFolder(DDPM, 'F32');
  const model = addressOf(folder);
  await page.goto('#/models');
  await page.getByLabel('Hub id or URL').fill(model);
  await button(page, 'Add').click();
  await button(page.getByRole('listitem', { name: model }), 'Use').click();
  await expect(page.getByText('This model reads no prompts')).toBeVisible();
  await run(page, { ...EXPERIMENT, model });
  await expect(page.getByAltText('RI: No prompt')).toHaveCSS('image-rendering', 'pixelated');
  await expect.poll(async () => (await storedRun(page)).state).toBe('done');
  const { environment, notes } = await reportOf(page);
  expect(environment).toMatchObject({ backend: 'wasm', precision: 'fp32' });
  expect(notes.join(' ')).toMatch(/clip_sample.*RI ran with ring_watermark_channel=\[2\]/);
  await expectScoresOfProcessor(page, folder);

  await page.goto('#/inspect');
  await page.getByLabel('Model', { exact: true }).selectOption(model);
  await button(page, 'Generate').click();
  await expect(page.getByText('adapted to the model')).toBeVisible();
  await expect(page.getByLabel('Prompt', { exact: true })).toHaveCount(0);
});

test.describe('Firefox on the software GPU', () => {
  let firefox;
  test.describe.configure({ timeout: 900_000 });
  test.beforeAll(async () => {
    firefox = await launchFirefox();
  });
  test.afterAll(() => firefox.close());

  async function open(address) {
    const page = await firefox.newPage();
    page.setDefaultTimeout(120_000);
    await page.goto(address);
    return page;
  }

  test("the simulations have Node's bytes", async ({ baseURL }) => {
    const page = await open(`${baseURL}test/support/harness/index.html`);
    const found = await page.evaluate(
      (given) => globalThis.inWorker('attackAll', [96, 64], given),
      Object.keys(WILD_DIGESTS).map((name) => ({ name })),
    );
    await page.close();
    expect(found.map(digestOfBytes)).toEqual(Object.values(WILD_DIGESTS));
  });

  test("JPEG has Node's bytes at every quality, although Firefox's encoder changes at 90", async ({
    baseURL,
  }) => {
    const steps = [50, 89, 90, 95, 100].map((quality) => ({ name: 'JPEGCompression', quality }));
    const page = await open(`${baseURL}test/support/harness/index.html`);
    const found = await page.evaluate(
      (given) => globalThis.inWorker('attackAll', [32, 32], given),
      steps,
    );
    await page.close();
    for (const [index, { quality }] of steps.entries())
      expect(
        largestGap(found[index], (await arrayKernels.jpeg(pattern(32, 32), quality)).data),
        `${quality}`,
      ).toBe(0);
  });

  test('the autoencoder and long attention are right in half precision, with no casts', async ({
    baseURL,
  }) => {
    const address = addressOf(await publishedFolder(AUTOENCODER, 'F16'));
    const page = await open(`${baseURL}test/support/harness/index.html`);
    const found = await page.evaluate(
      (...given) => globalThis.inWorker('halfPrecisionOnGpu', ...given),
      address,
      await smallPhotograph(128),
    );
    await page.close();
    // That one only moves values.
    expect(found.narrowShaders.filter((name) => name !== 'Transpose')).toEqual([]);
    expect(found.needs).toEqual({
      widerSums: false,
      tunedFor: 'webgpu',
      fusesGatedGelu: true,
      fusesAttention: true,
    });
    await expectRightInHalfPrecision(expect, found);
  });

  test("the page runs the DDPM in half precision, within 2% of the processor's scores", async ({
    baseURL,
  }, info) => {
    const folder = await publishedFolder(DDPM, 'F16');
    const model = addressOf(folder);
    const file = info.outputPath('experiment.json');
    writeFileSync(file, JSON.stringify({ ...EXPERIMENT, model }));
    const page = await open(`${baseURL}#/models`);
    const press = (name, within = '') =>
      page.locator(`::-p-xpath(${within}//button[normalize-space()="${name}"])`).click();
    const shownText = () => page.evaluate(() => document.body.innerText);
    await page.waitForSelector('[aria-label=Backend] [value=webgpu]:enabled');
    await page.select('[aria-label=Backend]', 'webgpu');
    await page.waitForSelector('option[value=fp16]:enabled');
    await page.locator('[aria-label="Hub id or URL"]').fill(model);
    await press('Add');
    await press('Use', `//li[@aria-label="${model}"]`);
    await (await page.waitForSelector('input[accept*=yaml]')).uploadFile(file);
    await expect.poll(shownText).toContain('4 inversions');
    await press('Run evaluation');
    await expect
      .poll(async () => (await storedRun(page))?.state, {
        timeout: 800_000,
        intervals: [3000],
      })
      .toMatch(/done|failed/);
    const { error, environment } = await storedRun(page);
    expect(error).toBeUndefined();
    expect(environment).toMatchObject({ backend: 'webgpu', precision: 'fp16' });
    await expect.poll(shownText).toMatch(/WebGPU, .*, fp16/);
    await expectScoresOfProcessor(page, folder);
  });
});
