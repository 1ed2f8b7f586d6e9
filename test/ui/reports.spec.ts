import { expect } from '@playwright/test';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeLink } from '../../src/lab/link.ts';
import { strFromU8, unzipSync } from 'fflate';
import { nodeCodecs } from '../../src/platform/node/codecs.ts';
import { startHub } from '../support/hub.ts';
import { assembleHelper } from '../support/networks.ts';
import { pattern } from '../support/pattern.ts';
import {
  asFile,
  button,
  downloaded,
  expectAccessible,
  exported,
  openExperiment,
  reportOf,
  results,
  run,
  test,
} from '../support/page.ts';

const quick = {
  dataset: { max_samples: 2 },
  generation: { num_inference_steps: 2 },
  watermarks: ['TR', 'GS'],
};

test('a sweep is typed, plotted, exported, imported elsewhere, run again and compared', async ({
  page,
  browser,
}) => {
  await page.goto('.');
  const prompt = '<img src=x onerror=alert(1)> a beach';
  await openExperiment(page, {
    ...quick,
    dataset: { prompts: [prompt, 'a forest'], max_samples: 2 },
    attacks: { '<b>J': [{ name: 'JPEGCompression' }] },
  });
  await button(page, 'Settings of <b>J').click();
  await page.getByLabel('quality', { exact: true }).fill('95, 5');
  await run(page);
  await expect(results(page)).toContainText('<b>J[quality=5]');
  await expect(
    page.getByRole('img', { name: /^<b>J: detection against Quality lost/ }),
  ).toBeVisible();
  await expect(page.getByRole('region', { name: 'Gallery' })).toContainText(prompt);
  await expectAccessible(page);
  expect(
    await nodeCodecs.decode(await downloaded(page, button(page, 'PNG of <b>J by strength'))),
  ).toMatchObject({ width: 1320 });
  expect(await exported(page, 'tables.tex')).toContain('\\textless{}b\\textgreater{}J');
  await page.getByText('Export', { exact: true }).click();
  const zip = await downloaded(page, page.getByRole('button', { name: 'run.zip' }));

  const other = await browser.newPage();
  await other.goto('#/runs');
  await other.getByLabel('Import a run').setInputFiles(asFile('run.zip', zip));
  await expect(other.getByRole('region', { name: 'Gallery' }).locator('img')).toHaveCount(6);
  await button(other, 'Use these settings').click();
  await button(other, 'Run evaluation').click();
  await expect(other.getByRole('status')).toHaveText('Finished');
  // Imported pictures are shown, and never taken for computed ones.
  expect(await reportOf(other)).toMatchObject({
    work: { generations: 6 },
    results: (await reportOf(page)).results,
  });
  await other.getByRole('link', { name: 'Runs' }).click();
  for (const index of [0, 1]) await other.getByRole('checkbox').nth(index).check();
  await button(other, 'Compare two').click();
  await expect(other.getByRole('table', { name: 'Detection' }).getByRole('row')).toHaveCount(7);
  await other.close();
});

test('a link gives the same numbers in a fresh profile, and a damaged one a message', async ({
  page,
  browser,
}) => {
  await page.goto('.');
  await run(page, { ...quick, seed: 7, watermarks: [{ algorithm_name: 'GS', wm_key: 5 }] });
  await button(page, 'Share').click();
  const field = page.getByRole('textbox', { name: 'Link' });
  const open = await field.inputValue();
  await page.getByLabel('Include my secret keys').check();
  await expect(field).not.toHaveValue(open);
  const link = await field.inputValue();
  await page.keyboard.press('Escape');

  const other = await browser.newPage();
  await other.goto(link.slice(0, -9));
  await expect(other.getByRole('alert')).toContainText('cut short or damaged');
  await other.goto(open);
  await expect(other.getByText('left their secret keys out')).toBeVisible();
  await other.goto(link);
  await expect(other.getByText('left their secret keys out')).toBeHidden();
  await expect(other.getByRole('spinbutton', { name: 'Seed' })).toHaveValue('7');
  await run(other);
  expect((await reportOf(other)).results).toEqual((await reportOf(page)).results);
  await button(other, 'Restore mine').click();
  await expect(other.getByRole('spinbutton', { name: 'Samples' })).toHaveValue('8');

  await other.goto(
    `#/share/${writeLink({ experiment: { version: 1, watermarks: ['RI'], seed: 3, dataset: { prompts: ['a beach'] } }, inspect: { attack: 'Rotation', notch: 9 } }, false)}`,
  );
  await expect(other.getByLabel('Prompt')).toHaveValue('a beach');
  await expect(other.getByLabel('Watermark and key')).toHaveValue('link');
  await expect(other.getByLabel('Strength of the attack')).toHaveValue('9');
  await other.close();
});

test('photos and networks come from the Hub on first use, but never for a link unasked', async ({
  page,
}) => {
  const root = mkdtempSync(join(tmpdir(), 'tidemark-'));
  assembleHelper(root, 'clip', 'clip-vit-base-patch32');
  cpSync('test/fixtures/photos.parquet', join(root, 'coco-30-val-2014/data/train-00000.parquet'));
  const hub = await startHub(root);
  await page.goto('#/models');
  await page.getByText('Access token and mirror').click();
  await page.getByLabel('Address of the Hub').fill(hub.url);
  const metrics = ['CLIPScore', 'CLIP-FID', 'FID-timm', 'NIQE'];
  await page.goto(
    `#/share/${writeLink({ experiment: { version: 1, ...quick, dataset: { name: 'MSCOCODataset', max_samples: 2 }, metrics } }, false)}`,
  );
  await expect(page.getByText(/^First downloads MS-COCO/)).toBeVisible();
  await button(page, 'Run evaluation').click();
  await expect(
    page.getByText(/came in a link, and would download MS-COCO.*CLIP ViT-B\/32 \(610 MB\)/),
  ).toBeVisible();
  expect(hub.requests).toEqual([]);
  await button(page, 'Download and run').click();
  await expect(results(page)).toBeVisible();
  const table = page.getByRole('table', { name: 'Quality' });
  await expect(table.getByRole('row', { name: /^CLIP-FID/ })).toContainText(/n\s=\s2.*\d\.\d+/s);
  await expect(table.getByRole('row', { name: /^FID-timm/ })).toContainText('needs the network');
  hub.close();

  await page.getByRole('link', { name: 'Models', exact: true }).click();
  const card = page.getByRole('listitem', { name: 'Neural codec' });
  await card
    .getByLabel('Load from a file')
    .setInputFiles('test/fixtures/networks/codec/codec.onnx');
  await expect(card).toContainText('your file');
  await page.getByRole('link', { name: 'Lab', exact: true }).click();
  await openExperiment(page, {
    ...quick,
    dataset: { prompts: ['a'], max_samples: 1 },
    attacks: { Codec: [{ name: 'NeuralCodecCompression' }] },
    metrics: ['CLIPImageScore'],
  });
  await page
    .getByLabel('Load files')
    .setInputFiles([
      asFile('mine.csv', 'id;Prompt\n1;a café'),
      asFile('1.png', await nodeCodecs.encodePng(pattern(40, 40))),
    ]);
  await expect(page.getByText('With reference images')).toBeVisible();
  await run(page);
  expect(await reportOf(page)).toMatchObject({
    experiment: { dataset: { prompts: ['a café'] } },
    results: [{}, { attack_tool: expect.stringMatching(/^codec/) }, {}, {}],
    quality: [{ unmarked: expect.any(Number) }, {}],
  });
  rmSync(root, { recursive: true });
});

test('a table of scores from another tool becomes a report', async ({ page }) => {
  const rows = Array.from({ length: 40 }, (_, sample) => [
    `<b>Ours;JPEG;${sample};1;${50 + sample},5`,
    `<b>Ours;JPEG;${sample};0;${sample},5`,
    `Distance;JPEG;${sample};1;${sample}`,
    `Distance;JPEG;${sample};0;${50 + sample}`,
  ]);
  const table = ['Watermark;Attack;Sample;Marked;Score', ...rows.flat()].join('\r\n');
  await page.goto('#/runs');
  await page.getByLabel('Import a table of scores').setInputFiles(asFile('theirs.csv', table));
  await page.getByRole('checkbox', { name: 'Distance' }).check();
  await page.getByLabel('Target false positive rate').fill('5');
  await button(page, 'Build the report').click();
  await expect(results(page).getByRole('row')).toHaveText([
    /JPEG/,
    /<b>Ours.*AUC 1/s,
    /minus.*AUC 1/s,
  ]);
  await expectAccessible(page);
  expect((await reportOf(page)).results[1]).toMatchObject({ tpr: 1, fpr: 0.05, n_marked: 40 });
  expect(await exported(page, 'tables.tex')).toContain(']{Detection. Scores of');

  await page.getByRole('checkbox', { name: 'Logarithmic axis' }).check();
  const saved = async (format) =>
    String(await downloaded(page, button(page, `${format} of ROC: JPEG`)));
  expect(await saved('SVG')).toContain('>0.05<');
  expect(await saved('PDF')).toMatch(/^%PDF.*\/FontFile2/s);
  expect(await saved('LaTeX')).toMatch(/charts\/roc-0-JPEG\.pdf.*starts at one false positive/s);
  await page.getByText('Export', { exact: true }).click();
  await page.getByRole('checkbox', { name: 'with logarithmic ROC curves' }).check();
  const paper = unzipSync(await downloaded(page, page.getByRole('button', { name: 'paper.zip' })));
  expect(strFromU8(paper['charts/roc-0-JPEG.tex'])).toBe(await saved('LaTeX'));
  expect(Object.keys(paper)).toEqual(
    expect.arrayContaining(['results.tex', 'charts/roc-0-JPEG.pdf']),
  );
});

test("a paper's link fills in the form, and its report shows the comparison", async ({ page }) => {
  await page.goto('#/share/tree-ring');
  await expect(page.getByRole('spinbutton', { name: 'Samples' })).toHaveValue('1000');
  await expect(button(page, 'Stop comparing')).toBeVisible();
  await openExperiment(page, {
    paper: 'tree-ring',
    dataset: { max_samples: 1 },
    generation: { num_inference_steps: 2 },
    watermarks: ['TR'],
  });
  await button(page, 'Run evaluation').click();
  await expect(results(page)).toBeVisible();
  await expect(page.getByRole('table', { name: /Compared with Tree-Ring/ })).toContainText('AUC');
  await expect(
    page.getByRole('list', { name: 'Departures from the paper' }).getByRole('listitem').first(),
  ).toContainText('The model is pocket');
});
