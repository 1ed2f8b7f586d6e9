import { formatPValue, formatRate, formatValue } from '../../../core/formats/display.ts';
import { attackTitle } from '../../runs/records.ts';
import type { Result } from '../results.ts';
import type { Cell, Table } from './table.ts';

const cellOf =
  (format: (value: number) => string) =>
  (value: number | null | undefined): Cell =>
    value === null || value === undefined || Number.isNaN(value)
      ? ''
      : { value, text: format(value) };
export const [rate, short, amount, whole, chance] = [
  formatRate,
  (value: number): string => formatRate(value, 2),
  formatValue,
  String,
  formatPValue,
].map(cellOf);

/** Columns that are empty throughout are dropped. */
export function tableOf(name: string, title: string, header: string[], rows: Cell[][]): Table[] {
  const used = header.map((_, column) => rows.some((row) => row[column] !== ''));
  const kept = <T>(row: T[]): T[] => row.filter((_, column) => used[column]);
  return rows.length > 0
    ? [{ name, title, notes: [], header: kept(header), rows: rows.map(kept) }]
    : [];
}

/** A mean over seeds, with their standard deviation. CSV keeps the mean alone. */
export function withSpread(
  cell: Cell,
  sd: number | undefined,
  format: (value: number) => string,
): Cell {
  if (typeof cell === 'string' || sd === undefined || Number.isNaN(sd)) return cell;
  return { ...cell, text: `${cell.text} ± ${format(sd)}` };
}

export function watermarkName(results: readonly Result[], label: string): string {
  const hasSubstitute = results.find(({ watermark }) => watermark === label)?.substitute;
  return hasSubstitute ? `${label} (substitute)` : label;
}

export function attackName({ attack, forgery }: { attack: string; forgery?: boolean }): string {
  return `${attackTitle(attack)}${forgery ? ' (accepted)' : ''}`;
}
