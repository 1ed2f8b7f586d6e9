import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { mapSeries } from '../../src/core/queue.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { buildReport } from '../../src/evaluation/report/report.ts';
import { joinScores, readManifest, writeManifest } from '../../src/evaluation/runs/manifest.ts';
import { runPlan } from '../../src/evaluation/runs/run.ts';
import { runFromScores } from '../../src/evaluation/runs/table-run.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { commandLineInProcess } from '../support/cli.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { writeFiles, writePictures } from '../support/plugins.ts';
import { open } from '../support/pixel-watermarks.ts';

const folder = temporaryFolder();
const { tidemark } = commandLineInProcess(folder);
const platform = nodePlatform({ directory: folder });
const decode = (path) => platform.codecs.decode(readFileSync(join(folder, path)));

test("a closed detector's scores give the rates that a run with that detector gives", async () => {
  const service = await open('DwtDctSvd', {});
  await writePictures(join(folder, 'plain'), 3, 256);
  mkdirSync(join(folder, 'marked'));
  for (const name of ['0.png', '1.png', '2.png']) {
    const marked = await service.embed(await decode(`plain/${name}`));
    writeFileSync(join(folder, 'marked', name), await platform.codecs.encodePng(marked));
  }
  const experiment = {
    version: 1,
    pictures: { unmarked: 'plain', marked: { 'A service': 'marked' } },
    attacks: {
      Noise: [{ name: 'GaussianNoise' }],
      Average: [{ name: 'AverageRemoval', num_images: 1 }],
    },
  };
  writeFiles(folder, { 'experiment.json': experiment });
  // Averaging leaves the negatives as they are, so their three files serve twice.
  expect(await tidemark('export-attacked', 'experiment.json', '--out', 'out')).toMatchObject({
    rows: 18,
    pictures: 15,
  });
  const rows = readManifest(readFileSync(join(folder, 'out/manifest.csv'), 'utf8'));
  const lines = await mapSeries(
    [...new Set(rows.map(({ cells }) => cells[0]))].sort(),
    async (file) => {
      const { score } = await service.detect(await decode(`out/${file}`));
      return `${basename(file)},${score}\n`;
    },
  );
  writeFiles(folder, { 'scores.csv': `file,score\n${lines.join('')}` });
  const report = await tidemark(
    'report',
    'scores.csv',
    '--manifest',
    'out/manifest.csv',
    '--out',
    'report',
  );

  const watermarks = [{ algorithm_name: 'DwtDctSvd', label: 'A service' }];
  const plan = await planExperiment(parseExperiment({ ...experiment, watermarks }), platform);
  const numbers = ({ results }) =>
    results.map((each) => [
      each.watermark,
      each.attack,
      each.auc,
      each.tpr,
      each.mean_score,
      each.mean_unmarked_score,
    ]);
  expect(numbers(report)).toEqual(numbers(buildReport(await runPlan(plan, platform))));
  expect(report.results[2].negatives).toBe('untouched');
});

const row = { watermark: '=W', attack: 'none', sample: 0, untouched: false };
const manifest = readManifest(
  writeManifest([
    { ...row, file: 'pictures/W/a.png', marked: true },
    { ...row, file: 'pictures/W/b.png', marked: false },
  ]),
);

test('scores are found under another folder or ending, and with decimal commas', () => {
  const table = joinScores(manifest, 'Filename;Score\nC:\\up\\B.jpg;-0,5\na;1,5\n');
  expect(buildReport(runFromScores(table)).results).toMatchObject([
    { watermark: '=W', mean_score: 1.5, mean_unmarked_score: -0.5 },
  ]);
});

test.each([
  ['file,score\na.png,1', 'lacks 1 picture of the manifest, such as pictures/W/b.png'],
  ['file,score\na.png,1\nb.png,error', 'row 3: score is "error"'],
  ['file,score\na.png,1\nb.png,0\nc.png,0', 'row 4: "c.png" is not in the manifest'],
  ['file,score\na.png,1\nb.png,0\na.png,2', 'a second score'],
  ['name,value\na.png,1', 'no header'],
])('the scores %j are refused', (scores, message) => {
  expect(() => joinScores(manifest, scores)).toThrow(message);
});
