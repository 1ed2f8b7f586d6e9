import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readableFields, readableList } from '../../src/cli/readable.ts';
import { FROM_SOURCE } from '../support/cli.ts';
import { temporaryFolder } from '../support/fixtures.ts';

const folder = temporaryFolder();

test('a list lines up, in any script, and holds no control character', () => {
  const rows = [
    { file: '写真.png', is_watermarked: true, p_value: 5e-324, log10_p: -400, unlisted: 1 },
    { file: 'a\x1b[2J.png', error: 'cut short' },
  ];
  expect(
    readableList(rows, ['file', 'found', 'is_watermarked', 'p_value', 'error']).split('\n'),
  ).toEqual([
    'file       is_watermarked   p_value  error',
    '─────────  ──────────────  ────────  ─────────',
    '写真.png   yes             1.0e-400',
    'a [2J.png                            cut short',
    '',
  ]);
  expect(readableFields({ tpr_ci: [0.25, 1], warnings: [] })).toBe('tpr_ci  0.250 to 1\n');
});

test('a terminal gets a table, unless it asks for JSON', () => {
  writeFileSync(join(folder, 's.csv'), 'watermark,marked,score\nMine,1,3\nMine,0,1\n');
  // A command tells a terminal from a pipe by this flag alone.
  const terminal = `--import=data:text/javascript,process.stdout.isTTY=true`;
  const printed = (...words) =>
    spawnSync('node', [terminal, ...FROM_SOURCE, 'report', 's.csv', '--out', 'r', ...words], {
      cwd: folder,
      encoding: 'utf8',
    }).stdout;
  expect(printed()).toMatch(
    /^Detection\nWatermark +Attack +TPR at 0 of 1 false positives.*\n─.*\nMine +No attack +1\.000/,
  );
  expect(JSON.parse(printed('--json')).results).toHaveLength(1);
});
