// Needs pdflatex and Poppler: node tools/install.js --latex

import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { range } from '../../../../src/core/math/numbers.ts';
import { chartData } from '../../../../src/evaluation/report/charts.ts';
import { overviewFigures } from '../../../../src/evaluation/report/figures/all.ts';
import { openPdfWriter } from '../../../../src/evaluation/report/figures/pdf.ts';
import { scoreFigures } from '../../../../src/evaluation/report/figures/scores.ts';
import { latexFigure } from '../../../../src/evaluation/report/latex/figures.ts';
import { latexFloats, latexTabulars } from '../../../../src/evaluation/report/latex/tables.ts';
import { renderPaper } from '../../../../src/evaluation/report/paper.ts';
import { buildReport } from '../../../../src/evaluation/report/report.ts';
import { tablesOf } from '../../../../src/evaluation/report/tables/tables.ts';
import { nodePlatform } from '../../../../src/platform/node/index.ts';
import { runOfScores } from '../../../support/score-tables.ts';

const WATERMARKS = [
  ...['TR', 'GS', 'DwtDct', 'DwtDctSvd', 'RivaGAN', 'Ours[strength=0.25]', 'Ours[strength=2]'],
  'Gaussian_Shading_finetuned_on_COCO_v2',
  'A watermark whose name is nearly a whole sentence',
  'WWWWMMMMWWWWMMMMWWWWMMMM',
  '\\input{x} 5% & $a^b_c$ #1 ~<|>',
  'Наш σ 水印 é ą',
];
const ATTACKS = range(31).map((n) =>
  n === 0
    ? 'none'
    : [`JPEG ${n}`, `Blur ${n}`, `Diffusion_regeneration, then crop[steps=${n}]`][n % 3],
);

let root, run, report, tables;
beforeAll(() => {
  root = process.env.KEEP_LATEX ?? mkdtempSync(join(tmpdir(), 'latex-'));
  run = runOfScores(WATERMARKS, ATTACKS, 40, (w, a) => 1.3 - ((w * 5 + a * 3) % 13) / 10);
  report = buildReport(run);
  report.experiment.quality.attack_metrics = ['PSNR', 'SSIM', 'LPIPS'];
  for (const [n, result] of report.results.entries())
    result.cost = { PSNR: 31.25 + (n % 2), SSIM: 0.9, LPIPS: 0.1 };
  // The comparisons under three attacks have every label, and take a tenth of the time.
  tables = tablesOf(report).map((table) =>
    table.name === 'comparisons' ? { ...table, rows: table.rows.slice(0, 198) } : table,
  );
});
afterAll(() => process.env.KEEP_LATEX ?? rmSync(root, { recursive: true }));

const article = (preamble, body) =>
  `\\documentclass{article}${preamble}\n\\begin{document}\n${body}\n\\end{document}\n`;

/** Compiles `results.tex` among `files`, and gives the text of the PDF. Anything that leaves its page fails. */
function compile(name, files) {
  const cwd = join(root, name);
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), content as string);
  }
  const options = ['-interaction=batchmode', '-halt-on-error', '-no-shell-escape', 'results'];
  const { status, error } = spawnSync('pdflatex', options, { cwd });
  expect(error, 'run "node tools/install.js --latex"').toBeUndefined();
  const log = readFileSync(join(cwd, 'results.log'), 'latin1');
  expect(log.match(/^(!|Overfull|Missing character|.*Float too large).*\n.*/gm)).toBeNull();
  expect(status).toBe(0);
  return execFileSync('pdftotext', ['-raw', 'results.pdf', '-'], { cwd, encoding: 'utf8' });
}

test('the floats of 12 methods and 30 attacks fit a plain article, and lose no number', () => {
  const caveats = range(14).map(
    (n) => `Caveat ${n} ${'changes how to read it, '.repeat(9)}so far.`,
  );
  const long = { ...tables[0], name: 'caveats', notes: caveats, partial: '3 of 4 samples' };
  const body = [...tables, long].map(latexFloats).join('\\clearpage\n');
  expect(body).toMatch(/\\textbf\{1\.00\}.*\\underline\{0\.\d\d\}/s);
  const text = compile('floats', { 'results.tex': article('\\usepackage{booktabs}', body) });
  expect(text.match(/3[12]\.25/g)).toHaveLength(12 * 31);
  expect(text).toContain('Caveat 13');
});

test('the files of tables/ need no package, in a float, in a box or alone', () => {
  const small = tablesOf(buildReport(runOfScores(WATERMARKS.slice(-3), ['none'], 10, () => 1)));
  const files = Object.fromEntries([
    ...tables.map((table) => [`${table.name}.tex`, latexTabulars(table)]),
    ...small.map((table) => [`small-${table.name}.tex`, latexTabulars(table)]),
  ]);
  const body = [
    '\\listoftables',
    ...small.map(({ name }) => `\\begin{table}\\input{small-${name}}\\tidemarkcaption\\end{table}`),
    '\\sbox0{\\input{leaderboard}}\\clearpage',
    ...tables.map(({ name }) => `\\input{${name}}\n`),
    '\\ifdefined\\toprule\\errmessage{a definition leaked}\\fi',
  ];
  const text = compile('plain', { ...files, 'results.tex': article('', body.join('\n')) });
  expect(text).toContain('5% &');
  expect(text).toContain('(U+6C34)');
});

test('every Latin letter and symbol compiles', () => {
  const rows = range(0x3d0 - 0x20).map((n) => [String.fromCodePoint(0x20 + n), 'a']);
  const body = latexTabulars({ name: 'a', title: 'A', notes: [], header: ['A', 'B'], rows });
  expect(compile('letters', { 'results.tex': article('', body) })).toContain('(U+00FE)');
});

test('the figures of 12 methods fit, with their notes in the caption and their font embedded', async () => {
  const writePdf = await openPdfWriter(nodePlatform());
  const [roc, scores] = scoreFigures(report, chartData(run), 'JPEG 3', { logRoc: true });
  const files = {};
  let body = '';
  for (const figure of [...overviewFigures(report), roc, scores]) {
    const { bytes, notes } = await writePdf(figure);
    files[`charts/${figure.name}.pdf`] = bytes;
    body += latexFigure(figure, notes);
  }
  const text = compile('figures', {
    ...files,
    'results.tex': article('\\usepackage{graphicx}', body),
  });
  expect(text).toMatch(/rests on 40 unmarked/);
  const path = join(root, `figures/charts/${roc.name}.pdf`);
  const read = (tool, ...more) => execFileSync(tool, [path, ...more], { encoding: 'utf8' });
  expect(read('pdfinfo')).toMatch(/Page size: +237\.6 x/);
  expect(read('pdffonts').trim().split('\n').slice(2)).toEqual([
    expect.stringMatching(/Arimo.* yes yes yes/),
  ]);
  const drawn = read('pdftotext', '-');
  expect(drawn).toMatch(/Наш σ.*\(U\+6C34\)/s);
  expect(drawn).not.toMatch(/AUC|rests on/);
});

test('results.tex compiles as it is', async () => {
  const few = runOfScores(WATERMARKS.slice(-3), ATTACKS.slice(0, 3), 20, (w) => w / 2);
  const files = await renderPaper(few, { get: async () => undefined }, nodePlatform());
  expect(compile('whole', files)).toMatch(/^Results\n.*Methods\n.*Figure 1: /s);
});

test('a PDF figure draws none of its notes but that its run is partial', async () => {
  const [figure] = overviewFigures(report);
  const write = await openPdfWriter(nodePlatform());
  const { bytes } = await write({
    ...figure,
    notes: ['Partial run: 2 of 4 samples.', 'A remark.'],
  });
  const text = execFileSync('pdftotext', ['-', '-'], { input: bytes, encoding: 'utf8' });
  expect(text).toContain('Partial run: 2 of 4 samples.');
  expect(text).not.toContain('A remark');
});
