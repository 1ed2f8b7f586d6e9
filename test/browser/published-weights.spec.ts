// The main job on published weights: in Chromium on WebAssembly, and in Firefox in half precision on WebGPU.

import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect } from '@playwright/test';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { runPlan } from '../../src/evaluation/runs/run.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { launchFirefox } from '../../tools/firefox.js';
import { expectRightInHalfPrecision, smallPhotograph } from '../support/half-precision-targets.ts';
import { startHub } from '../support/hub.ts';
import { AUTOENCODER, DDPM, publishedFolder } from '../support/published-models.ts';
import { button, reportOf, run, test } from './page.ts';

const EXPERIMENT = {
  version: 1,
  dataset: { max_samples: 1 },
  generation: { num_inference_steps: 5 },
  watermarks: ['GS', 'RI'],
  attacks: { JPEG: [{ name: 'JPEGCompression', quality: 90 }] },
  metrics: ['PSNR'],
};

let hub;
test.beforeAll(async () => {
  hub = await startHub('.work/weights');
});
test.afterAll(() => hub.close());

const addressOf = (folder) => `${hub.storageUrl}/${basename(folder)}/`;

async function scoresOnProcessor(model) {
  const platform = nodePlatform();
  const plan = await planExperiment(parseExperiment({ ...EXPERIMENT, model }), platform);
  return (await runPlan(plan, platform)).records[0].scores;
}

/** An unmarked score lies around zero with a spread of one, so it is held to a share of that spread. */
function expectScoresWithin(share, found, wanted) {
  expect(found).toHaveLength(wanted.length);
  const pairs = wanted.map(({ marked, detection }, i) => [
    marked,
    found[i].detection.score,
    detection.score,
  ]);
  console.log(
    pairs.map(
      ([marked, ...scores]) =>
        `${marked ? 'marked' : 'unmarked'} ${scores.map((each) => each.toFixed(3)).join(' ')}`,
    ),
  );
  for (const [, score, exact] of pairs)
    expect(Math.abs(score - exact)).toBeLessThan(share * Math.max(1, Math.abs(exact)));
}

/** The records of a store of the page's database. It runs in the page. */
async function storedIn(name) {
  const settled = (request) =>
    new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  const database = await settled(indexedDB.open('tidemark'));
  return settled(database.transaction(name).objectStore(name).getAll()).finally(() =>
    database.close(),
  );
}

test('Chromium runs and inspects the DDPM on WebAssembly, and shows its pictures sharp @long', async ({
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
  await expect(page.getByAltText('GS: No prompt')).toHaveCSS('image-rendering', 'pixelated');
  await expect.poll(async () => (await page.evaluate(storedIn, 'runs'))[0].state).toBe('done');
  const { environment, notes } = await reportOf(page);
  expect(environment).toMatchObject({ backend: 'wasm', precision: 'fp32' });
  expect(notes.join(' ')).toMatch(/clip_sample.*RI ran with ring_watermark_channel=\[2\]/);
  const [{ scores }] = await page.evaluate(storedIn, 'samples');
  expectScoresWithin(0.02, scores, await scoresOnProcessor(folder));

  await page.goto('#/inspect');
  await page.getByLabel('Model', { exact: true }).selectOption(model);
  await button(page, 'Generate').click();
  await expect(page.getByText('adapted to the model')).toBeVisible();
  await expect(page.getByLabel('Prompt', { exact: true })).toHaveCount(0);
});

test.describe('Firefox on the software GPU @long', () => {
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

  test('the autoencoder and long attention are right in half precision, with no casts', async ({
    baseURL,
  }) => {
    const address = addressOf(await publishedFolder(AUTOENCODER, 'F16'));
    const page = await open(`${baseURL}test/browser/harness/index.html`);
    const found = await page.evaluate(
      (...given) => globalThis.inWorker('halfPrecisionOnGpu', ...given),
      address,
      await smallPhotograph(),
    );
    await page.close();
    // That one only moves values.
    expect(found.narrowShaders.filter((name) => name !== 'Transpose')).toEqual([]);
    expect(found.needs).toEqual({ widerSums: false });
    await expectRightInHalfPrecision(expect, found);
  });

  test("the page runs the DDPM in half precision, within 2% of the processor's scores", async ({
    baseURL,
  }, info) => {
    const folder = await publishedFolder(DDPM, 'F32');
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
    await page.select('select:has([value=fp16])', 'fp16');
    await page.locator('[aria-label="Hub id or URL"]').fill(model);
    await press('Add');
    await press('Use', `//li[@aria-label="${model}"]`);
    await (await page.waitForSelector('input[accept*=yaml]')).uploadFile(file);
    await expect.poll(shownText).toContain('6 inversions');
    await press('Run evaluation');
    await expect
      .poll(async () => (await page.evaluate(storedIn, 'runs'))[0]?.state, {
        timeout: 800_000,
        intervals: [3000],
      })
      .toMatch(/done|failed/);
    const [{ error, environment }] = await page.evaluate(storedIn, 'runs');
    expect(error).toBeUndefined();
    expect(environment).toMatchObject({ backend: 'webgpu', precision: 'fp16' });
    await expect.poll(shownText).toMatch(/WebGPU, .*, fp16/);
    const [{ scores }] = await page.evaluate(storedIn, 'samples');
    expectScoresWithin(0.02, scores, await scoresOnProcessor(folder));
  });
});
