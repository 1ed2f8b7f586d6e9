/** A command's result as text for a person at a terminal. */

import { formatDetectionP, formatPValue, formatValue } from '../core/formats/display.ts';
import type { Report } from '../evaluation/report/report.ts';
import { scoresSentence } from '../evaluation/report/score-names.ts';
import { type Cell, type Table, textOf } from '../evaluation/report/tables/table.ts';
import { tablesOf } from '../evaluation/report/tables/tables.ts';

type Fields = Record<string, unknown>;

const LONGEST_CELL = 72;
/** Scripts whose characters take two columns. */
const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}]/gu;

function widthOf(text: string): number {
  return [...text.replace(/\p{M}/gu, '')].length + (text.match(WIDE)?.length ?? 0);
}

/** Control characters from a user's file must not reach the terminal. */
function plain(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}

/** Columns of numbers stand to the right. A table with no header has no rule either. */
export function textTable({ header, rows }: Pick<Table, 'header' | 'rows'>): string {
  const lines = [...(header.length > 0 ? [header] : []), ...rows].map((row) =>
    row.map((cell) => plain(textOf(cell))),
  );
  const widths = lines[0].map((_, column) =>
    lines.reduce((most, line) => Math.max(most, widthOf(line[column])), 0),
  );
  const numeric = widths.map(
    (_, column) => header.length > 0 && rows.some((row) => typeof row[column] !== 'string'),
  );
  if (header.length > 0)
    lines.splice(
      1,
      0,
      widths.map((width) => '─'.repeat(width)),
    );
  const pad = (text: string, column: number): string => {
    const gap = ' '.repeat(widths[column] - widthOf(text));
    return numeric[column] ? gap + text : text + gap;
  };
  return lines.map((line) => `${line.map(pad).join('  ').trimEnd()}\n`).join('');
}

function cellOf(name: string, value: unknown, fields: Fields): Cell {
  if (value === undefined || value === null) return value === null ? 'none' : '';
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value === 'number') {
    if (name === 'p_value') return { value, text: formatDetectionP({ ...fields, p_value: value }) };
    // A threshold is shown in full, since it may be typed in again.
    const exact = Number.isInteger(value) || name === 'threshold';
    return {
      value,
      text:
        name.endsWith('_p') && value > 0
          ? formatPValue(value)
          : exact
            ? String(value)
            : formatValue(value),
    };
  }
  if (typeof value === 'string') return value;
  const parts = Object.entries(value).map(([key, item]) => {
    const text = textOf(cellOf(key, item, value as Fields));
    return Array.isArray(value) ? text : `${key} ${text}`;
  });
  return parts.join(name.endsWith('_ci') ? ' to ' : ', ');
}

/** One row for each item. Columns that no item has are left out. */
export function readableList(items: readonly object[], columns: readonly string[]): string {
  const all = items as Fields[];
  const header = columns.filter((name) => all.some((item) => item[name] !== undefined));
  const shorten = (cell: Cell, name: string): Cell =>
    typeof cell === 'string' && cell.length > LONGEST_CELL && name !== 'file'
      ? `${cell.slice(0, LONGEST_CELL - 1)}…`
      : cell;
  const rows = all.map((item) =>
    header.map((name) => shorten(cellOf(name, item[name], item), name)),
  );
  return all.length > 0 ? textTable({ header, rows }) : 'None.\n';
}

/** One line for each field. */
export function readableFields(value: object): string {
  const rows = Object.entries(value).map(([name, item]) => [
    name,
    cellOf(name, item, value as Fields),
  ]);
  return textTable({ header: [], rows: rows.filter(([, cell]) => cell !== '') });
}

export function readableLines(lines: readonly string[]): string {
  return lines.map((line) => `${plain(line)}\n`).join('');
}

/** The main columns of the detection and quality tables, and any breaking points. report.html has the rest. */
export function readableReport(report: Report): string {
  const wanted =
    /^(Watermark|Attack|TPR at|95% interval|AUC|Metric|Marked|Unmarked|Note|Measure|Published|SD|Observed FPR)/;
  const tables = tablesOf(report)
    .filter(({ name }) => ['replication', 'detection', 'breaking-points', 'quality'].includes(name))
    .map(({ name, title, header, rows }) => {
      const kept = <T>(row: T[]): T[] =>
        row.filter((_, column) => name === 'breaking-points' || wanted.test(header[column]));
      return `${title}\n${textTable({ header: kept(header), rows: rows.map(kept) })}`;
    });
  return [...tables, readableLines([scoresSentence(report.results)])].join('\n');
}
