import { expect, test } from 'vitest';
import { condensed } from '../../../../src/evaluation/report/tables/condense.ts';

const cell = (value) => ({ value, text: String(value) });
const naming = { name: 'a', title: 'A', notes: ['Note.'], repeatsNotes: ['Score'] };

test('a column that never changes becomes a note, unless it is the main value', () => {
  const header = ['Name', 'TPR', 'Interval', ...'abcdefg', 'Marked', 'Score'];
  const rows = [1, 2, 3, 4].map((n) => [
    `W${n}`,
    ...[1, 1, n, n, n, n, n, n, n, 40].map(cell),
    'z',
  ]);
  expect(condensed({ ...naming, header, rows })).toMatchObject({
    header: header.slice(0, -2),
    rows: rows.map((row) => row.slice(0, -2)),
    notes: ['Note.', 'In every row, Marked: 40.'],
  });
});

test('a watermark or an attack that is named Score stays in the leaderboard', () => {
  const rows = [
    ['Score', cell(1)],
    ['Score', 'z'],
  ];
  expect(condensed({ ...naming, header: ['Attack', 'Score'], rows, summaryRows: 1 })).toMatchObject(
    {
      header: ['Attack', 'Score'],
      rows: [rows[0]],
      summaryRows: 0,
    },
  );
});
