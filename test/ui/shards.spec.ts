import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { spawnSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { PHOTOGRAPHS } from '../../src/datasets/photographs.ts';
import {
  asFile,
  button,
  downloaded,
  expectAccessible,
  exported,
  reportOf,
  results,
  test,
} from '../support/page.ts';

let folder;
test.beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), 'tidemark-shards-'))));
test.afterEach(() => rmSync(folder, { recursive: true }));

function tidemark(...words) {
  const { status, stderr } = spawnSync('node', ['--import', 'tsx', 'src/cli/main.ts', ...words], {
    encoding: 'utf8',
  });
  expect(status, stderr).toBe(0);
}

function runInTerminal(out, shard) {
  tidemark(
    'run',
    join(folder, 'e.json'),
    '--workers',
    '1',
    '--shard',
    shard,
    '--out',
    join(folder, out),
  );
  return join(folder, out);
}

/** Opens an experiment in the form, and gives the list of links that Share saves. */
async function split(page, experiment, count) {
  writeFileSync(join(folder, 'e.json'), JSON.stringify({ version: 1, ...experiment }));
  await page.goto('#/lab');
  await page.getByLabel('Open experiment').setInputFiles(join(folder, 'e.json'));
  await expect(page.getByRole('main')).toContainText('Squeezed');
  await button(page, 'Share').click();
  await button(page, 'Split into shards').click();
  await page.getByRole('spinbutton', { name: 'Shards' }).fill('99');
  await expect(page.getByRole('alert')).toContainText('and each shard needs one');
  await page.getByRole('spinbutton', { name: 'Shards' }).fill(String(count));
  const list = String(await downloaded(page, button(page, 'Save as a list')));
  await expectAccessible(page);
  await button(page, 'Close').click();
  return list.trim().split('\n');
}

async function scoresOfOneRun(page) {
  await page.goto('#/lab');
  await button(page, 'Run evaluation').click();
  await expect(results(page)).toBeVisible();
  return exported(page, 'scores.csv');
}

async function drop(page, ...files) {
  const dataTransfer = await page.evaluateHandle(
    (given) => {
      const transfer = new DataTransfer();
      for (const [name, base64] of given)
        transfer.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name));
      return transfer;
    },
    files.map(([name, bytes]) => [name, bytes.toString('base64')]),
  );
  await page.getByRole('heading', { name: 'Runs' }).dispatchEvent('drop', { dataTransfer });
}

const attacks = { Squeezed: [{ name: 'JPEGCompression', quality: 50 }] };
const mergedRun = (page) => page.getByRole('listitem').filter({ hasText: /merged/i });

test('shards from two browsers and a terminal merge into exactly one run', async ({
  page,
  browser,
}) => {
  const experiment = {
    pictures: { unmarked: PHOTOGRAPHS },
    dataset: { max_samples: 5 },
    watermarks: ['DwtDctSvd'],
    attacks,
    metrics: ['PSNR'],
  };
  const links = await split(page, experiment, 3);
  async function runElsewhere(link) {
    const other = await browser.newPage();
    await other.goto(link);
    await button(other, 'Run this shard').click();
    await expect(button(other, "Save the shard's file")).toBeVisible();
    // The link finds its finished shard again.
    await other.reload();
    const file = await downloaded(other, button(other, "Save the shard's file"));
    await other.close();
    return file;
  }
  const first = await runElsewhere(links[0]);
  const second = runInTerminal('s1', '1/3');

  await page.goto('#/runs');
  await drop(page, ['a.zip', first], ['again.zip', first], ['cut.zip', first.subarray(0, 900)]);
  await expect(mergedRun(page)).toContainText('Missing: shards 1/3 and 2/3.');
  await expect(
    page.getByText('again.zip is shard 0/3, which was merged already. It counts once.'),
  ).toBeVisible();
  await expect(page.getByRole('alert')).toContainText('cut.zip: this ZIP file is cut short');
  await page.reload();
  await page.getByLabel('Import a folder').setInputFiles(second);
  await expect(mergedRun(page)).toContainText('Missing: shard 2/3.');
  await expectAccessible(page);
  expect((await reportOf(page)).partial).toMatchObject({ samples_done: 4, missing_shards: [2] });

  await button(page, 'Get its link').click();
  const third = await runElsewhere(
    await page.getByRole('textbox', { name: 'Link of shard 2/3' }).inputValue(),
  );
  await button(page, 'Close').click();
  await page.getByLabel('Import a run').setInputFiles(asFile('c.zip', third));
  await expect(mergedRun(page)).toContainText('Merged from 3 shards');
  await mergedRun(page).getByRole('link').click();
  await expect(page.getByRole('region', { name: 'Gallery' }).locator('img')).toHaveCount(10);
  const [merged, report] = [await exported(page, 'scores.csv'), await reportOf(page)];
  expect(report.partial).toBeUndefined();

  expect(merged).toBe(await scoresOfOneRun(page));
  const { results: rates, quality } = await reportOf(page);
  expect(report).toMatchObject({ results: rates, quality });

  writeFileSync(join(folder, 'a.zip'), first);
  writeFileSync(join(folder, 'c.zip'), third);
  tidemark(
    'merge',
    join(folder, 'a.zip'),
    second,
    join(folder, 'c.zip'),
    '--out',
    join(folder, 'all'),
  );
  expect(readFileSync(join(folder, 'all/scores.csv'), 'utf8')).toBe(merged);
});

test('a shard of a latent mark survives a pause and a reload, and a foreign one is kept apart', async ({
  page,
}) => {
  const experiment = {
    dataset: { max_samples: 5 },
    generation: { num_inference_steps: 4 },
    watermarks: ['GS'],
    attacks,
  };
  const [link] = await split(page, experiment, 2);
  const terminal = runInTerminal('s1', '1/2');
  const fromTerminal = readFileSync(join(terminal, 'scores.csv'), 'utf8');
  writeFileSync(join(folder, 'e.json'), JSON.stringify({ version: 1, ...experiment, seed: 1 }));
  const foreign = runInTerminal('foreign', '0/2');

  await page.goto(link);
  await button(page, 'Run this shard').click();
  await button(page, 'Pause').click();
  await expect(page.getByRole('status')).toHaveText('Paused');
  await page.reload();
  await button(page, 'Continue').click();
  await expect(page.getByText('Shard 0/2 is finished.')).toBeVisible();
  await expect(page.getByText('Shard 0/2 · 3 of 3 samples')).toBeVisible();

  await page.goto('#/runs');
  await drop(
    page,
    ...[terminal, foreign].map((path, index) => [
      `samples (${index}).jsonl`,
      readFileSync(join(path, 'samples.jsonl')),
    ]),
  );
  await expect(
    page.getByText(/samples \(1\)\.jsonl is from another experiment.*the seed\./),
  ).toBeVisible();
  const complete = mergedRun(page).filter({ hasText: 'None is missing' });
  await expect(complete).toContainText('This run mixes devices');
  await complete.getByRole('link').click();
  const merged = await exported(page, 'scores.csv');

  // Node and WebAssembly round differently, so each shard is held to the device that computed it.
  const rowsOf = (text, index) =>
    text
      .trim()
      .split(/\r?\n/)
      .filter((row) => Number(row.split(',')[2]) % 2 === index)
      .map((row) => row.replace(/,2 of 5 samples$/, ''));
  expect(rowsOf(merged, 1)).toHaveLength(8);
  expect(rowsOf(merged, 1)).toEqual(rowsOf(fromTerminal, 1));
  expect(rowsOf(merged, 0)).toEqual(rowsOf(await scoresOfOneRun(page), 0));
});
