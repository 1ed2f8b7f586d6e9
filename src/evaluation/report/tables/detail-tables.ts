/** The tables of messages, of a plugin's own statistics and of ablations. */

import { formatInterval, formatValue } from '../../../core/formats/display.ts';
import type { Interval } from '../../../core/math/statistics.ts';
import { SHARE_INTERVAL_METHOD } from '../../statistics/mean-interval.ts';
import { markTitle } from '../notes/damage.ts';
import { ratesNote } from '../notes/rate-claims.ts';
import type { Report } from '../report.ts';
import { amount, attackName, rate, tableOf, watermarkName, whole } from './table-cells.ts';
import type { Table } from './table.ts';
import { MEANS_NOTE } from '../tradeoffs.ts';

const UNMARKED_NOTE =
  'The last column is the bit accuracy of unmarked pictures against the same message. It is measured, and need not be 0.5.';

export function messageTables({ results }: Report): Table[] {
  const rows = results.flatMap((result) => {
    const { bit_accuracy_ci, exact_messages_ci } = result;
    if (!bit_accuracy_ci || !exact_messages_ci) return [];
    return [
      [
        watermarkName(results, result.watermark),
        attackName(result),
        rate(result.bit_accuracy),
        formatInterval(bit_accuracy_ci, 3),
        rate(result.sd?.bit_accuracy),
        rate(result.exact_messages),
        formatInterval(exact_messages_ci),
        whole(result.message_bits),
        rate(result.unmarked_bit_accuracy),
      ],
    ];
  });
  const header = [
    ...['Watermark', 'Attack', 'Bit accuracy', '95% interval', 'SD between seeds'],
    ...['Exact messages', 'Exact, 95% interval', 'Bits', 'Unmarked bit accuracy'],
  ];
  const notes = [SHARE_INTERVAL_METHOD, UNMARKED_NOTE];
  return tableOf('messages', 'Messages', header, rows).map((table) => ({ ...table, notes }));
}

const rangeText = (interval: Interval): string => interval.map(formatValue).join(' to ');

export function statisticsTables({ results }: Report): Table[] {
  const rows = results.flatMap((result) =>
    Object.entries(result.statistics ?? {}).map(([name, { mean, ci, unmarked }]) => [
      watermarkName(results, result.watermark),
      attackName(result),
      name,
      amount(mean),
      rangeText(ci),
      amount(unmarked),
    ]),
  );
  const header = ['Watermark', 'Attack', 'Statistic', 'Marked', '95% interval', 'Unmarked'];
  const notes = ['These are means over the pictures of what a plugin gave beside its score.'];
  return tableOf('statistics', "The plugins' own statistics", header, rows).map((table) => ({
    ...table,
    notes,
  }));
}

export function tradeoffTables({ tradeoffs, results }: Report): Table[] {
  const header = [
    ...['Watermark', 'Parameter', 'Value', markTitle('PSNR'), 'TPR with no attack'],
    ...['Mean TPR', '95% interval', 'Mean bit accuracy', 'Bits, 95% interval'],
  ];
  const rows = tradeoffs.map((each) => [
    each.series,
    each.parameter,
    whole(each.value),
    amount(each.psnr),
    rate(each.tpr),
    rate(each.mean_tpr),
    formatInterval(each.mean_tpr_ci),
    rate(each.mean_bit_accuracy),
    each.mean_bit_accuracy_ci ? formatInterval(each.mean_bit_accuracy_ci, 3) : '',
  ]);
  const notes = [ratesNote(results), MEANS_NOTE];
  return tableOf('tradeoffs', 'Ablations', header, rows).map((table) => ({ ...table, notes }));
}
