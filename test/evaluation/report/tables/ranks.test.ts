import { expect, test } from 'vitest';
import { detectionRanks, ranksOf } from '../../../../src/evaluation/report/tables/ranks.ts';
import { buildReport } from '../../../../src/evaluation/report/report.ts';
import { TABLE_FORMATS } from '../../../../src/evaluation/report/tables/table-formats.ts';
import { tablesOf } from '../../../../src/evaluation/report/tables/tables.ts';
import { runOfScores } from '../../../support/score-tables.ts';

const ranks = (values, differing) =>
  Object.fromEntries(ranksOf(new Map(Object.entries(values)), (a, b) => differing.includes(a + b)));

test('the best and its ties are marked only if something is shown to be worse', () => {
  expect(ranks({ a: 1, b: 0.9, c: 0.2 }, ['ac'])).toEqual({ a: 'best', b: 'tied' });
  expect(ranks({ a: 1, b: 0.9, c: 0.2 }, ['bc'])).toEqual({});
  expect(ranks({ a: 1, b: 1, c: 0.2 }, ['ac', 'bc'])).toEqual({ a: 'best', b: 'best' });
  expect(ranks({ a: 1, b: 1, c: 0.2 }, ['ac'])).toEqual({});
  expect(ranks({ a: 1, b: 1 }, [])).toEqual({});
  expect(ranks({ a: 1 }, [])).toEqual({});
});

test('under a forgery the lowest rate is the best, and the corrected p-value decides', () => {
  const results = [0.9, 0.1].map((tpr, i) => ({
    watermark: 'ab'[i],
    attack: 'F',
    tpr,
    forgery: true,
  }));
  const under = (p_adjusted) => {
    const comparisons = [{ attack: 'F', first: 'a', second: 'b', p_value: 0.001, p_adjusted }];
    return [...(detectionRanks({ results, comparisons } as never).get('F') ?? [])];
  };
  expect(under(0.01)).toEqual([['b', 'best']]);
  expect(under(0.06)).toEqual([]);
});

test('a table marks ranks and explains them, in every format but CSV', () => {
  const lift = (w, a) => (a === 0 ? 2 : [2, 0.85, 0][w]);
  const report = buildReport(runOfScores(['A', 'B', 'C'], ['none', 'J'], 40, lift));
  const [leaderboard] = tablesOf(report);
  const { md, tex, csv } = TABLE_FORMATS;
  expect(tex(leaderboard)).toContain('No attack & 1.00 & 1.00 & 1.00');
  expect(tex(leaderboard)).toMatch(/J & \\textbf\{1\.00\} & \\underline\{0\.9\d\} & 0\.1/);
  expect(tex(leaderboard)).toContain('Mean under removal & 1.00 & 0.9');
  expect(md(leaderboard)).toMatch(/\*\*1\.00\*\* \| <ins>0\.9\d<\/ins>/);
  for (const write of [md, tex]) expect(write(leaderboard)).toContain('Bold is the best');
  expect(csv(leaderboard)).not.toMatch(/Bold|\*/);
});
