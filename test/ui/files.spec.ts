import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect } from '@playwright/test';
import { range } from '../../src/core/math/numbers.ts';
import { pattern } from '../support/pattern.ts';
import { inWorker } from '../support/harness/call.ts';
import {
  asFile,
  button,
  countStored,
  reportOf,
  results,
  run,
  SMALL,
  test,
} from '../support/page.ts';

const saved = JSON.parse(readFileSync('test/fixtures/saved-files.json', 'utf8'));
const savedFile = (kind, name) => asFile(name, Buffer.from(saved[kind][name], 'base64'));

test('TIFF files and animated pictures read as they were written', async ({ page }) => {
  const read = (files) => inWorker(page, 'decodeAll', files);
  for (const { pixels } of await read(Object.values(saved.pictures)))
    expect(pixels).toEqual([...pattern(12, 8).data]);
  for (const message of await read(Object.values(saved.unclear_pictures)))
    expect(message).toMatch(/unclear what is white|several pictures/);
  for (const { pixels } of await read([saved.clips['animated.png'], saved.clips['animated.webp']]))
    expect(pixels).toEqual(range(4).flatMap((seed) => [...pattern(16, 16, seed).data]));
});

test('the form takes YAML with a key file, and shows how prompts were read', async ({ page }) => {
  await page.goto('./');
  await page
    .getByLabel('Open experiment')
    .setInputFiles([
      asFile('mine.json', { algorithm_name: 'GS', wm_key: 777, label: 'Mine' }),
      asFile('a.yaml', 'version: 1\nwatermarks: [keys/mine.json]\ndataset:\n  prompts: [a lake]'),
    ]);
  const prompts = page.getByLabel('My prompts, one per line');
  await expect(prompts).toHaveValue('a lake');
  const load = (file) => page.getByLabel('Load files').setInputFiles(file);
  await load(savedFile('prompt_files', 'zstd.parquet'));
  await expect(prompts).toHaveValue(saved.prompts.join('\n'));
  await load(savedFile('prompt_files', 'titled.xlsx'));
  await expect(
    page.getByText(/the column "prompt", headed in row 3.*"Data" was read/),
  ).toBeVisible();
  await page.getByLabel('Column').fill('negative');
  await page.keyboard.press('Tab');
  await expect(prompts).toHaveValue(/^blurry/);
  await load(asFile('polish.txt', Buffer.from('\xa3\xf3d\x9f', 'latin1')));
  await expect(page.getByRole('alert')).toContainText('another encoding');
  await page.getByLabel('Encoding').selectOption('windows-1250');
  await expect(prompts).toHaveValue('Łódź');
});

test('an ambiguous table of scores waits for its decimal mark', async ({ page }) => {
  await page.goto('#/runs');
  await page
    .getByLabel('Import a table of scores')
    .setInputFiles(asFile('a.csv', 'marked,score\n1,"1,250"\n0,300\n'));
  await expect(page.getByRole('alert')).toContainText('"1,250" is ambiguous');
  await page.getByLabel('Decimal mark').selectOption('point');
  await button(page, 'Build the report').click();
  await expect(results(page)).toContainText('AUC 1');
});

test("a table's columns can be chosen, and the ignored ones are named", async ({ page }) => {
  const rows = ['blur,1,1,5,x', 'blur,1,0,0,x', 'blur,2,1,-1,x', 'blur,2,0,0,x'];
  const table = ['distortion,level,label,z,gpu', ...rows].join('\n');
  await page.goto('#/runs');
  await page.getByLabel('Import a table of scores').setInputFiles(asFile('a.csv', table));
  const menu = (name) => page.getByRole('combobox', { name, exact: true });
  await expect(page.getByRole('alert')).toContainText('choose the columns');
  await expect(menu('Attack')).toHaveValue('distortion');
  await menu('Score').selectOption('z');
  await expect(page.getByRole('dialog')).toContainText('differ in the column "level"');
  await menu("Attack's setting").selectOption('level');
  await button(page, 'Build the report').click();
  await expect(results(page)).toContainText('level=2');
  const { results: rates, notes } = await reportOf(page);
  expect(rates.map(({ auc }) => auc)).toEqual([1, 0]);
  expect(notes).toContain(`The table's column "gpu" was ignored.`);
});

test("freeing space deletes a run's pictures and keeps its results", async ({ page }) => {
  await page.goto('');
  await run(page, {
    ...SMALL,
    dataset: { max_samples: 2 },
    generation: { num_inference_steps: 1 },
  });
  const before = await reportOf(page);
  await page.getByRole('link', { name: 'Runs', exact: true }).click();
  await button(page, 'Free up space…').click();
  await page.getByRole('button', { name: /^Free \d/ }).click();
  await expect(page.getByText(/Freed \d/)).toBeVisible();
  expect(await countStored(page, 'bulk')).toBe(0);
  await page.getByRole('list', { name: 'Past runs' }).getByRole('link').first().click();
  await expect(results(page)).toBeVisible();
  expect((await reportOf(page)).results).toEqual(before.results);
});

test('a server without CORS headers is named as such', async ({ page }) => {
  const server = createServer((_, response) => response.end('{}'));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  try {
    await page.goto('#/models');
    await page.getByLabel('Hub id or URL').fill(`http://127.0.0.1:${server.address().port}/model`);
    await button(page, 'Add').click();
    await expect(page.getByRole('alert')).toContainText('without the CORS header', {
      timeout: 40_000,
    });
  } finally {
    server.close();
  }
});
