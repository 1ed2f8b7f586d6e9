import { range } from '../../../core/math/numbers.ts';
import { keyColumnCount, rankOf, type Table, textOf } from './table.ts';

/** In a table with more columns and rows than these, a column that never changes becomes a note. */
const SMALL = { columns: 9, rows: 3 };

/** A table without what its notes can say, for formats that always show them. */
export function condensed(table: Table): Table {
  const { header, summaryRows = 0, repeatsNotes = [] } = table;
  const firstSummary = table.rows.length - summaryRows;
  const rows = table.rows.filter(
    ([first], index) => index < firstSummary || !repeatsNotes.includes(textOf(first)),
  );
  // A leaderboard's columns are named by the user, and all of them stay.
  const isList = summaryRows === 0;
  const own = range(header.length).filter(
    (column) => !isList || !repeatsNotes.includes(header[column]),
  );
  const isLarge = isList && own.length > SMALL.columns && rows.length > SMALL.rows;
  // The first value and its interval are what the table is for.
  const candidates = isLarge ? own.slice(keyColumnCount(table) + 2) : [];
  const constant = candidates.filter((column) =>
    rows.every((row) => textOf(row[column]) === textOf(rows[0][column]) && !rankOf(row[column])),
  );
  const kept = own.filter((column) => !constant.includes(column));
  const values = constant.map((column) => `${header[column]}: ${textOf(rows[0][column])}`);
  return {
    ...table,
    header: kept.map((column) => header[column]),
    rows: rows.map((row) => kept.map((column) => row[column])),
    summaryRows: rows.length - firstSummary,
    notes: [...table.notes, ...(values.length > 0 ? [`In every row, ${values.join('; ')}.`] : [])],
  };
}
