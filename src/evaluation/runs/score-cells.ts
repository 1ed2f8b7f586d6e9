/** The cells of a table of scores, as spreadsheets and Python write them. */

import { parseNumber } from '../../core/formats/numbers.ts';

/** What tools call the condition with no attack. */
export const CLEAN_NAMES = /^(none|clean|no[ _-]?attack|unattacked)$/i;

const PYTHON_VALUE =
  /^(?:tensor|array|(?:np|numpy)\.(?:float|int|bool)\w*)\(\[*\s*([\w.+-]+)\s*\]*(?:,\s*\w+=.*)?\)$/;

/** The one value in what PyTorch or NumPy printed, such as `tensor(7.25, device='cuda:0')`. */
export function pythonValue(cell: string): string | undefined {
  return PYTHON_VALUE.exec(cell)?.[1];
}

export function parseMarked(given: string): boolean | undefined {
  const cell = pythonValue(given) ?? given;
  if (/^(1([.,]0*)?(e[+-]?0+)?|true|yes|y|t|marked|watermarked|wahr|vrai)$/i.test(cell))
    return true;
  if (/^(0([.,]0*)?(e[+-]?0+)?|false|no|n|f|unmarked|unwatermarked|falsch|faux)$/i.test(cell))
    return false;
  return undefined;
}

/** The statistics that are kept beside the score, with the range of each. */
export const STATISTICS = {
  p_value: [0, 1],
  log10_p: [-Infinity, 0],
  bit_acc: [0, 1],
} as const;
export type Statistic = keyof typeof STATISTICS;

/** Undefined if it is no number in its range. None has thousands, so a comma is a decimal mark. */
export function parseStatistic(name: Statistic, given: string): number | undefined {
  const cell = pythonValue(given) ?? given;
  const value = parseNumber(cell, cell.includes(',') ? 'comma' : 'point');
  const [low, high] = STATISTICS[name];
  return value !== undefined && value >= low && value <= high ? value : undefined;
}

/** Without the apostrophe that keeps a spreadsheet from running the cell. */
export function textOf(cell = ''): string {
  return cell.replace(/^'(?=[=+\-@])/, '').normalize();
}

const SUMMARY_NAME = /^((grand )?totals?|sum|mean|average|avg|median|std|all|overall):?$/i;

/** Whether a row looks like the totals under a table. `labels` are its watermark, attack and sample. */
export function isSummary(cells: string[], marked: string, labels: string[]): boolean {
  if (parseMarked(marked) !== undefined)
    return /^(grand )?totals?:?$/i.test(cells[0]) && labels.includes('');
  if (cells.some((cell) => SUMMARY_NAME.test(cell))) return true;
  return labels.length > 0 && labels.every((label) => label === '');
}

/** The size of the whole run, from a cell of the column `partial`, such as "4 of 6 samples". */
export function parseWholeRun(cell: string): number | undefined {
  const whole = /^[\d,]+ of ([\d,]+) samples?$/.exec(cell)?.[1];
  return whole === undefined ? undefined : Number(whole.replaceAll(',', ''));
}
