import { expect, test } from 'vitest';
import { meanAttackCost } from '../../../src/evaluation/report/attack-cost.ts';
import { overviewFigures } from '../../../src/evaluation/report/figures/all.ts';
import { svgFile } from '../../../src/evaluation/report/figures/svg.ts';
import { buildReport } from '../../../src/evaluation/report/report.ts';
import { TABLE_FORMATS } from '../../../src/evaluation/report/tables/table-formats.ts';
import { tablesOf } from '../../../src/evaluation/report/tables/tables.ts';
import { simulatedRun } from '../../support/simulated-run.ts';

const FIELDS = {
  watermarks: ['DwtDct', 'DwtDctSvd'],
  attacks: { Flip: [{ name: 'Flip' }], JPEG: [{ name: 'JPEGCompression', quality: [20, 80] }] },
};

function reportWith(costOf) {
  const run = simulatedRun(FIELDS, 4, ({ marked, picture }) => ({ score: 9 * marked + picture }));
  for (const row of run.records.flatMap(({ scores }) => scores))
    if (row.marked && row.attack !== 'none') Object.assign(row, { cost: costOf(row) });
  return buildReport(run as never);
}

test("the leaderboard gives each attack's cost after the watermarks, in every form", () => {
  const report = reportWith(({ watermark, attack }) => ({
    PSNR:
      (attack === 'Flip' ? 10 : attack.includes('20') ? 26 : 34) + 2 * +(watermark === 'DwtDct'),
    ...(attack !== 'Flip' && { SSIM: 0.75 }),
  }));
  expect(report.leaderboard.columns).toEqual([
    { name: 'none', forgery: false },
    { name: 'Flip', forgery: false, cost: { PSNR: 11 } },
    { name: 'JPEG', forgery: false, cost: { PSNR: 31, SSIM: 0.75 } },
  ]);
  const [table] = tablesOf(report);
  expect(TABLE_FORMATS.csv(table).split(/\r?\n/).slice(0, 5)).toEqual([
    "Attack,DwtDct,DwtDctSvd,Attack's PSNR,Attack's SSIM",
    'No attack,1,1,,',
    'Flip,1,1,11,',
    'JPEG,1,1,31,0.75',
    'Mean under removal,1,1,,',
  ]);
  expect(TABLE_FORMATS.tex(table)).toContain('JPEG & 1.00 & 1.00 & 31.00 & 0.750');
  expect(table.notes.join()).toContain('mean over the watermarks');
  expect(svgFile(overviewFigures(report)[0])).toMatch(/>PSNR<.*>11\.00<.*>31\.00<.*>0\.750</s);
});

test('a leaderboard with no measured cost has only its watermarks', () => {
  const [table] = tablesOf(reportWith(() => undefined));
  expect(table.header).toEqual(['Attack', 'DwtDct', 'DwtDctSvd']);
  expect(table.notes.join()).not.toContain('damage');
});

test('a strength that changes nothing does not make a whole sweep look free', () => {
  const costOf = (...values) => meanAttackCost(values.map((PSNR) => ({ cost: { PSNR } })));
  expect(costOf(Infinity, 20)).toEqual({ PSNR: 40 });
  expect(costOf(Infinity, Infinity)).toEqual({ PSNR: Infinity });
  expect(meanAttackCost([{ cost: { PSNR: 20 } }, {}])).toBeUndefined();
});
