import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { formatDetectionP } from '../../../src/core/formats/display.ts';
import { range } from '../../../src/core/math/numbers.ts';
import { Random } from '../../../src/core/random/random.ts';
import { readShard, writeShard } from '../../../src/evaluation/runs/run-file.ts';
import { runFromScores } from '../../../src/evaluation/runs/table-run.ts';
import {
  buildReport,
  memoryStore,
  paperFiles,
  parseExperiment,
  planExperiment,
  renderOutput,
  runPlan,
} from '../../../src/index.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { commandLine } from '../../support/cli.ts';
import { temporaryFolder } from '../../support/fixtures.ts';

const platform = nodePlatform();
const store = memoryStore();

async function run(changes) {
  const experiment = parseExperiment({
    version: 1,
    dataset: { max_samples: 2 },
    generation: { num_inference_steps: 4 },
    watermarks: ['TR', 'GS'],
    attacks: { JPEG: [{ name: 'JPEGCompression', quality: [90, 30] }], Flip: [{ name: 'Flip' }] },
    ...changes,
  });
  return runPlan(await planExperiment(experiment, platform), platform, { store });
}

const folder = temporaryFolder();
let usual;
beforeAll(async () => {
  usual = await run({});
});

describe('the name of the score', () => {
  test('is in every result, table, chart, caption and methods paragraph', () => {
    const [{ score_name, score_published, rule }] = buildReport(usual).results;
    expect([score_published, rule]).toEqual([false, 'p < 0.01']);
    const files = paperFiles(usual);
    for (const [path, text] of Object.entries(files)) {
      // Bit accuracy does not depend on the score.
      if (/bit-accuracy|messages/.test(path)) continue;
      expect(text, path).toContain('not the published score');
      if (!/scores-\d+-1-GS/.test(path)) expect(text, path).toContain(score_name);
    }
    expect(files['tables/leaderboard.tex']).toMatch(
      /\\begin\{tabular\}.*\\caption.*\{Leaderboard.*Scores of TR: /s,
    );
  });

  test('is the published one under that protocol, which computes no picture again', async () => {
    const published = await run({ detection: { protocol: 'published' } });
    expect(published.work.denoiser_passes).toBe(0);
    expect(buildReport(published).results.every(({ score_published }) => score_published)).toBe(
      true,
    );
    const [tr, gs] = ['TR', 'GS'].map(
      (label) => published.records[0].scores.find(({ watermark }) => watermark === label).detection,
    );
    expect([tr.score, gs.score]).toEqual([-tr.l1_distance, gs.bit_acc]);
    expect(paperFiles(published)['methods.txt']).not.toContain('not the published');
  });
});

test('a report says which negatives each attack has, and what its threshold lets through', async () => {
  const attacks = {
    Flip: [{ name: 'Flip' }],
    Averaged: [{ name: 'AverageRemoval', num_images: 1 }],
  };
  const { results, notes, methods } = buildReport(await run({ watermarks: ['GS'], attacks }));
  expect(results.map(({ negatives }) => negatives)).toEqual([undefined, 'attacked', 'untouched']);
  for (const text of [notes.join(' '), methods])
    expect(text).toContain('are not attacked under Averaged.');
  expect(notes.join(' ')).toContain('800');
});

test('a report warns of a message that is too short, and of a key with no secret', async () => {
  const watermarks = [
    { algorithm_name: 'DwtDctSvd', bits: '0110' },
    { algorithm_name: 'TR', w_pattern: 'zeros', w_seed: 5 },
  ];
  const { notes } = buildReport(await run({ watermarks, attacks: {} }));
  expect(notes).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^DwtDctSvd.*A message of 4 bits/),
      expect.stringMatching(/^TR: .*no secret/),
    ]),
  );
});

test('a p-value below the smallest double never reads 0', () => {
  expect(formatDetectionP({ p_value: Number.MIN_VALUE, log10_p: -1234.5 })).toBe('3.2e-1235');
});

describe('a table of scores from another tool', () => {
  const random = new Random(0);
  const rowsOf = (watermark, attack, marked, shift) =>
    range(100).map(
      (sample) => `${watermark},${attack},img${sample},${marked},${random.normal() + shift}`,
    );
  const table = (...groups) =>
    ['watermark,attack,sample,marked,score', ...groups.flat()].join('\n');
  const scores = table(
    ...[
      ['A', 9],
      ['B', -9],
    ].flatMap(([name, shift]) => [rowsOf(name, 'none', 1, shift), rowsOf(name, 'none', 0, 0)]),
    rowsOf('A', 'JPEG', 1, 9),
    rowsOf('B', 'JPEG', 1, 0),
    rowsOf('A', 'blur', 1, 0),
    'A,blur,far below,1,-inf',
  );

  test("Tidemark's own scores.csv gives the run's rates and comparisons", async () => {
    const again = buildReport(
      runFromScores(await renderOutput('scores.csv', usual, store, platform)),
    );
    const { results, comparisons } = buildReport(usual);
    const rates = ({ watermark, attack, tpr, tpr_ci, threshold, auc, score_name }) => [
      watermark,
      attack,
      tpr,
      tpr_ci,
      threshold,
      auc,
      score_name,
    ];
    expect(again.results.map(rates)).toEqual(results.map(rates));
    expect(again.comparisons).toEqual(comparisons);
  });

  test('may have gaps, reversed scores, and negatives under the clean condition alone', () => {
    expect(buildReport(runFromScores(scores)).notes.join()).toMatch(/inverted.*--reverse/);
    const saved = readShard(writeShard(runFromScores(scores, { reverse: ['B'] })));
    const { results, comparisons, leaderboard } = buildReport(saved);
    expect(
      results.map(({ watermark, attack, negatives, tpr }) => [
        watermark,
        attack,
        negatives,
        Math.round(tpr),
      ]),
    ).toEqual([
      ['A', 'none', undefined, 1],
      ['A', 'JPEG', 'untouched', 1],
      ['A', 'blur', 'untouched', 0],
      ['B', 'none', undefined, 1],
      ['B', 'JPEG', 'untouched', 0],
    ]);
    expect(comparisons.map(({ attack, p_value }) => [attack, p_value < 0.05])).toEqual([
      ['none', false],
      ['JPEG', true],
    ]);
    // The mean leaves out the attack that B has no scores for.
    expect(leaderboard.rows[0]).toMatchObject({ watermark: 'A', robustness: 1 });
    expect(Object.values(paperFiles(saved)).join()).not.toMatch(/NaN|undefined/);
  });

  test('gives the same report with its rows in any order', () => {
    const [header, ...rows] = scores.split('\n');
    const [a, b] = [rows, rows.toSorted()].map((each) =>
      buildReport(runFromScores([header, ...each].join('\n'))),
    );
    const jpeg = ({ comparisons }) => comparisons.find(({ attack }) => attack === 'JPEG');
    expect(jpeg(b)).toEqual(jpeg(a));
  });

  test.each([
    [['A,none,1,1,2', 'A,none,1,0,0', 'A,none,1,1,3'], /rows 2 and 4 have the same/],
    [['A,JPEG,1,1,2'], /"A" under "JPEG" has no unmarked rows/],
    [['A,none,1,1,2', ',none,1,0,0'], /row 3: watermark is empty/],
    [['A,none,1,1,NaN'], /row 2: score is "NaN"/],
    [['A,none,1,0,1'], /no marked rows/],
    [[], /no rows/],
  ])('%j is refused', (rows, message) => expect(() => runFromScores(table(rows))).toThrow(message));

  test('goes from the terminal to a LaTeX table', () => {
    const { tidemark } = commandLine(folder);
    writeFileSync(join(folder, 's.csv'), scores);
    const report = tidemark(
      'report',
      's.csv',
      '--out',
      'r',
      '--target-fpr',
      '0.05',
      '--reverse-only',
      'B',
    );
    expect(report.results[0]).toMatchObject({ tpr: 1, fpr: 0.05 });
    expect(JSON.parse(readFileSync(join(folder, 'r/report.json')))).toEqual(report);
    expect(readFileSync(join(folder, 'r/report.html'), 'utf8')).toContain('Paired comparisons');
    expect(tidemark('export', 'r', '--out', 'paper').files).toContain('paper/tables/detection.tex');
  });
});
