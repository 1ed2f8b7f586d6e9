import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { beforeAll, expect, test } from 'vitest';
import { replaceFiles } from '../../src/platform/node/replace-files.ts';
import { commandLineInProcess } from '../support/cli.ts';
import { temporaryFolder } from '../support/fixtures.ts';

const folder = temporaryFolder();
const at = (...path) => join(folder, ...path);
const { tidemark } = commandLineInProcess(folder);
const run = (out) => tidemark('run', 'a.json', '--out', out, '--workers', '1');

beforeAll(async () => {
  mkdirSync(at('photos'));
  await sharp('models/photographs/cat.jpg').resize(256, 256).toFile(at('photos/a.png'));
  cpSync(at('photos/a.png'), at('photos/b.png'));
  const experiment = {
    version: 1,
    pictures: { unmarked: 'photos' },
    watermarks: ['DwtDct'],
    metrics: [],
  };
  writeFileSync(at('a.json'), JSON.stringify(experiment));
});

test('an identical rerun adds nothing, even inside the folder of pictures', async () => {
  const first = await run('photos/out');
  expect(first.notes.join()).toContain('1 copy was left out');
  const before = await tidemark('clean', 'photos');
  expect((await run('photos/out')).results).toEqual(first.results);
  expect(await tidemark('clean', 'photos')).toEqual(before);
  expect(existsSync(at('photos/out/.replaced'))).toBe(false);
});

test('each flag frees its own kind, and results and keys stay', async () => {
  const { results } = await run('out');
  const scores = readFileSync(at('out/scores.csv'), 'utf8');
  for (const text of ['old', 'new'])
    for (const name of ['key.json', 'a.png', 'run.zip'])
      await replaceFiles(at('out'), { [name]: text });
  writeFileSync(at('out/stages/mine.txt'), 'mine');
  const shown = await tidemark('clean', 'out');
  expect(shown.stages.bytes).toBeGreaterThan(10_000);
  expect(shown.replaced).toEqual({ files: 1, bytes: 3, freed: false });

  await tidemark('clean', 'out', '--stages', '--replaced');
  expect(readdirSync(at('out/stages'))).toEqual(['mine.txt']);
  expect(readdirSync(at('out/.replaced'))).toHaveLength(2);
  await tidemark('clean', 'out', '--earlier-runs');
  expect(readdirSync(at('out/.replaced'))).toEqual([expect.stringMatching(/^key-/)]);
  expect(readFileSync(at('out/scores.csv'), 'utf8')).toBe(scores);
  expect((await run('out')).results).toEqual(results);
});

test('report and rates take their columns from --column', async () => {
  writeFileSync(at('t.csv'), 'edit,level,y,z\nblur,1,1,5\nblur,1,0,0\nblur,2,1,-1\nblur,2,0,0\n');
  const flags = (...choices) => choices.flatMap((choice) => ['--column', choice]);
  const required = flags('marked=y', 'score=z');
  const { results } = await tidemark(
    'report',
    't.csv',
    '--out',
    't',
    ...required,
    ...flags('attack=edit', 'attack=level'),
  );
  expect(results.map(({ attack, auc }) => [attack, auc])).toEqual([
    ['blur[level=1]', 1],
    ['blur[level=2]', 0],
  ]);
  const { notes } = await tidemark('rates', 't.csv', '--threshold', '1', ...required);
  expect(notes.join()).toContain('Rows that differ in the column "level"');
});
