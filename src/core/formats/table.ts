import Papa from 'papaparse';
import { InputError, quote } from '../errors.ts';

export interface Row {
  /** Counted from 1, as a spreadsheet shows it. */
  number: number;
  /** One cell for each wanted column, trimmed. */
  cells: string[];
}

const DELIMITERS = [',', ';', '\t', '|'];
/** Title rows and notes may stand above the header. */
const HEADER_ROWS = 30;

function findHeader(
  rows: string[][],
  columns: readonly (readonly string[])[],
): [number, number[]] | undefined {
  for (const [index, row] of rows.entries()) {
    const names = row.map((cell) => cell.trim().toLowerCase());
    const places = columns.map((aliases) =>
      aliases.map((name) => names.indexOf(name)).find((i) => i >= 0),
    );
    if (places.every((place) => place !== undefined)) return [index, places];
  }
  return undefined;
}

/**
 * Reads the wanted columns of a table as a spreadsheet saves it. Each column is given by the
 * lower-case names that it may have. Undefined if no row is a header with them all.
 */
export function readColumns(
  text: string,
  columns: readonly (readonly string[])[],
): Row[] | undefined {
  for (const delimiter of DELIMITERS) {
    const header = findHeader(
      Papa.parse<string[]>(text, { delimiter, preview: HEADER_ROWS }).data,
      columns,
    );
    if (!header) continue;
    const [start, places] = header;
    const { data, errors } = Papa.parse<string[]>(text, { delimiter });
    const broken = errors.find(({ code }) => code === 'MissingQuotes');
    if (broken)
      throw new InputError(
        `row ${(broken.row ?? 0) + 1} opens a quote that never closes. Close it.`,
      );
    const width = data[start].length;
    // With one column there is no delimiter, and a comma is part of the text.
    const cut = (row: string[]): string[] => (width === 1 ? [row.join(delimiter)] : row);
    if (width === 1 && delimiter === DELIMITERS[0] && data[start][0].match(/[;\t|]/)) continue;
    return data.flatMap((row, index) => {
      if (index <= start || row.every((cell) => cell.trim() === '')) return [];
      if (
        cut(row)
          .slice(width)
          .some((cell) => cell.trim() !== '')
      ) {
        throw new InputError(
          `row ${index + 1} has more cells than the header. Put quotes around any value that holds ${quote(delimiter)}.`,
        );
      }
      return [{ number: index + 1, cells: places.map((place) => (cut(row)[place] ?? '').trim()) }];
    });
  }
  return undefined;
}

/** Text that a spreadsheet would run as a formula gets an apostrophe in front. */
export function writeTable(
  header: readonly string[],
  rows: readonly (readonly unknown[])[],
): string {
  const options = { newline: '\n', escapeFormulae: /^\s*[=+\-@]|^[\t\r]/ };
  return `${Papa.unparse([header, ...rows] as unknown[][], options)}\n`;
}
