// In Chromium: the demo, a clip, the codecs that Node lacks, the metrics, the GPU's work, and a view of 100,000 scores.

import type { Page } from '@playwright/test';
import { readFileSync } from 'node:fs';
import { toJson } from '../../src/core/formats/text.ts';
import { range, sum } from '../../src/core/math/numbers.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { readShard, writeShard } from '../../src/evaluation/runs/run-file.ts';
import { buildAll, inLab, reportInPage, runInPage, secondsOf } from '../support.ts';

const inWorker = (page: Page, ...call: unknown[]): Promise<unknown> =>
  page.evaluate(
    (given) =>
      (globalThis as unknown as { inWorker(...words: unknown[]): unknown }).inWorker(...given),
    call,
  );

/** Imports the recorded example fifty times over, and watches the main thread while it is shown and used. */
async function largeRun(page: Page): Promise<object> {
  const run = readShard(readFileSync('public/example/samples.jsonl', 'utf8'));
  const records = range(5000).map((sample) => ({
    ...run.records[sample % run.records.length],
    sample,
  }));
  const buffer = Buffer.from(writeShard({ ...run, samples: records.length, records }));
  await page.goto('#/runs');
  await page
    .getByLabel('Import a run')
    .setInputFiles({ name: 'samples.jsonl', mimeType: '', buffer });
  await page.evaluate(
    'globalThis.longest = 0; new PerformanceObserver((list) => (longest = Math.max(longest, ...list.getEntries().map((task) => task.duration)))).observe({ type: "longtask" })',
  );
  const open_s = await secondsOf(() =>
    page.getByRole('table', { name: 'Results', exact: true }).waitFor(),
  );
  await page.getByRole('button', { name: 'Rotation 15', exact: true }).click();
  await page.waitForTimeout(1000);
  return {
    rows: sum(records.map(({ scores }) => scores.length)),
    open_s,
    longest_task_ms: await page.evaluate('longest'),
  };
}

/** How long a visitor reads the first screen before the click. */
const READING_MS = 5000;

/** From the click to the demo's first live picture. The page notes both itself, since Playwright looks only now and then. */
async function firstPicture(page: Page, readingMs: number): Promise<object> {
  await page.evaluate(`
    globalThis.seen = { longest: 0 };
    new PerformanceObserver((list) => {
      for (const task of list.getEntries())
        if (!seen.click) seen.longest = Math.max(seen.longest, task.duration);
    }).observe({ type: 'longtask' });
    addEventListener('click', () => (seen.click ??= performance.now()), true);
    document.addEventListener('load', ({ target }) => {
      if (target.matches('[aria-label=Gallery] img[src^="blob:"]')) seen.picture ??= performance.now();
    }, true);
  `);
  await page.waitForTimeout(readingMs);
  await page.getByRole('button', { name: 'Run evaluation' }).click();
  while (!(await page.evaluate('seen.picture'))) await page.waitForTimeout(250);
  return {
    first_picture_s: await page.evaluate('(seen.picture - seen.click) / 1000'),
    longest_task_before_click_ms: await page.evaluate('seen.longest'),
  };
}

const PARTS: Record<string, (page: Page) => Promise<unknown>> = {
  'click-at-once': (page) => firstPicture(page, 0),
  'click-after-reading': (page) => firstPicture(page, READING_MS),
  demo: async (page) => ({
    complete_s: await runInPage(page),
    stage_seconds: (await reportInPage(page)).stage_seconds,
  }),
  clip: async (page) => ({
    marked_and_unmarked_s: await runInPage(page, {
      version: 1,
      watermarks: ['VideoShield'],
      dataset: { max_samples: 1 },
    }),
  }),
  async codecs(page) {
    await runInPage(page, {
      version: 1,
      watermarks: ['VideoShield', 'VideoMark'],
      dataset: { max_samples: 10 },
      attacks: Object.fromEntries(
        ['vp9', 'av1'].map((codec) => [codec, [{ name: 'VideoCodecAttack', codec }]]),
      ),
    });
    return (await reportInPage(page)).results.map(({ watermark, attack, auc, mean_marked }) => ({
      ...{ watermark, attack, auc },
      bit_acc: mean_marked.bit_acc,
    }));
  },
  async metrics(page) {
    await page.goto('test/support/harness/index.html');
    return inWorker(page, 'timeMetrics');
  },
  async batches(page) {
    await page.goto('test/support/harness/index.html');
    return inWorker(page, 'countGpuWork', [1, 2, 8]);
  },
  large: largeRun,
};

buildAll();
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
process.stdout.write(
  toJson(
    Object.fromEntries(await mapSeries(wanted, async (name) => [name, await inLab(PARTS[name])])),
  ),
);
