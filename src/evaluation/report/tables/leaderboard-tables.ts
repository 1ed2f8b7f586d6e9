/** The tables with a column for each watermark and a row for each attack. The marks' quality stands below, and the attacks' cost to the right. */

import { formatRate, formatValue } from '../../../core/formats/display.ts';
import { range, standardDeviation } from '../../../core/math/numbers.ts';
import { costMetrics } from '../attack-cost.ts';
import { damageTitle, markTitle, meanDamageNotes } from '../notes/damage.ts';
import { type Leaderboard, leaderboardOf } from '../leaderboard.ts';
import { bitAccuracyRanks, detectionRanks, ranked, type Ranks } from './ranks.ts';
import { rateTitle } from '../notes/rate-claims.ts';
import type { Report } from '../report.ts';
import type { Result } from '../results.ts';
import { scoreTitles } from '../score-names.ts';
import { amount, attackName, tableOf, watermarkName, whole, withSpread } from './table-cells.ts';
import type { Cell, Table } from './table.ts';

const MARK_ROWS_NOTE = "The mark's metrics are measured before any attack.";

type Measure = 'tpr' | 'bit_accuracy';

/** A leaderboard for each seed, if there are several. */
function boardsOfSeeds({ experiment }: Report, results: Result[], measure: Measure): Leaderboard[] {
  const count = Math.min(...results.map(({ seeds = [] }) => seeds.length));
  return range(count).map((place) =>
    leaderboardOf(results, experiment, ({ seeds = [] }) => Number(seeds[place][measure])),
  );
}

function rateRows(
  board: Leaderboard,
  ofSeeds: Leaderboard[],
  ranks: Ranks,
  digits: number,
): Cell[][] {
  const format = (value: number): string => formatRate(value, digits);
  const cellsOf = (read: (row: Leaderboard['rows'][number]) => number): Cell[] =>
    board.rows.map((row) => {
      const value = read(row);
      const repeats = ofSeeds.flatMap(({ rows }) =>
        rows.filter(({ watermark }) => watermark === row.watermark).map(read),
      );
      const spread = repeats.length > 1 ? standardDeviation(repeats) : undefined;
      return Number.isNaN(value)
        ? ''
        : withSpread({ value, text: format(value) }, spread, (sd) => sd.toFixed(digits));
    });
  const attacks = board.columns.map(({ name, forgery }, column) => [
    attackName({ attack: name, forgery }),
    ...cellsOf(({ rates }) => rates[column]).map((cell, place) =>
      ranked(cell, ranks.get(name)?.get(board.rows[place].watermark)),
    ),
  ]);
  const mean = ['Mean under removal', ...cellsOf(({ robustness }) => robustness)];
  return board.columns.length > 1 ? [...attacks, mean] : attacks;
}

function qualityRows({ quality, leaderboard }: Report, labels: string[]): Cell[][] {
  const psnr = labels.map((label): Cell => {
    const row = leaderboard.rows.find(({ watermark }) => watermark === label);
    return row?.psnr === undefined ? (row?.psnr_missing ?? '') : amount(row.psnr);
  });
  const measured = quality.filter(({ metric, marked }) => metric !== 'PSNR' && marked !== null);
  const others = [...new Set(measured.map(({ metric }) => metric))].map((name) => [
    markTitle(name),
    ...labels.map((label) => {
      const row = quality.find(({ watermark, metric }) => watermark === label && metric === name);
      return withSpread(amount(row?.marked), row?.marked_sd, formatValue);
    }),
  ]);
  return [[markTitle('PSNR'), ...psnr], ...others];
}

function boardTable(
  report: Report,
  name: string,
  title: string,
  board: Leaderboard,
  rows: Cell[][],
): Table[] {
  const metrics = costMetrics(board.columns);
  const header = [
    'Attack',
    ...board.rows.map(({ watermark }) => watermarkName(report.results, watermark)),
    ...metrics.map(damageTitle),
  ];
  const withCosts = rows.map((row, index) => [
    ...row,
    ...metrics.map((metric) => amount(board.columns.at(index)?.cost?.[metric])),
  ]);
  const summaryRows = rows.length - board.columns.length;
  return tableOf(name, title, header, withCosts).map((table) => ({
    ...table,
    summaryRows,
    notes: [MARK_ROWS_NOTE, ...meanDamageNotes(report.results)],
  }));
}

function detectionBoard(report: Report): Table[] {
  const { results, leaderboard } = report;
  const labels = leaderboard.rows.map(({ watermark }) => watermark);
  const scores = scoreTitles(results);
  return boardTable(report, 'leaderboard', `Leaderboard: ${rateTitle(results)}`, leaderboard, [
    ...rateRows(leaderboard, boardsOfSeeds(report, results, 'tpr'), detectionRanks(report), 2),
    ...qualityRows(report, labels),
    ['Score', ...labels.map((label) => scores.get(label) ?? '')],
  ]);
}

function bitAccuracyBoard(report: Report): Table[] {
  const results = report.results.filter(({ bit_accuracy }) => bit_accuracy !== undefined);
  if (results.length === 0) return [];
  const board = leaderboardOf(results, report.experiment, ({ bit_accuracy }) =>
    Number(bit_accuracy),
  );
  const labels = board.rows.map(({ watermark }) => watermark);
  const lengths = labels.map(
    (label) => results.find(({ watermark }) => watermark === label)?.message_bits,
  );
  return boardTable(report, 'bit-accuracy', 'Bit accuracy', board, [
    ...rateRows(board, boardsOfSeeds(report, results, 'bit_accuracy'), bitAccuracyRanks(report), 3),
    ...(lengths.some(Boolean) ? [['Bits', ...lengths.map(whole)]] : []),
    ...qualityRows(report, labels),
  ]);
}

export function leaderboardTables(report: Report): Table[] {
  return report.results.length > 0 ? [...detectionBoard(report), ...bitAccuracyBoard(report)] : [];
}
