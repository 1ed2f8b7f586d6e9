import Papa from 'papaparse';
import { InputError, quote } from '../errors.ts';

export interface Row {
  /** Counted from 1, as a spreadsheet shows it. */
  number: number;
  /** Trimmed, and as many as the header has. */
  cells: string[];
}

/** A table whose rows are parsed again on each visit, so that a long one is never held whole. */
export interface OpenTable {
  /** The names of the columns, in lower case. */
  header: string[];
  /** The header's row, counted from 1. */
  headerRow: number;
  separator: string;
  forEachRow(visit: (row: Row) => void): void;
}

export interface TextTable extends Omit<OpenTable, 'forEachRow'> {
  rows: Row[];
}

/** For each column that a table must have, the lower-case names that it may go by. */
export type WantedColumns = readonly (readonly string[])[];

const SEPARATORS = ['\t', ',', ';', '|'];
/** What NumPy and R put between cells by default. It is tried last, since every sentence has it. */
const SPACE = ' ';
/** Title rows and notes may stand above the header. */
const HEADER_ROWS = 30;
const NO_QUOTES = '\0';

/** Visits the rows, or the first `most`. It returns why this reading cannot be right, if it cannot. */
type Parser = (
  visit: (cells: string[], index: number) => void,
  most?: number,
) => string | undefined;

function parserOf(text: string, delimiter: string, options: Papa.ParseConfig = {}): Parser {
  return (visit, most = Infinity) => {
    let index = 0;
    let problem: string | undefined;
    Papa.parse<string[]>(text, {
      ...options,
      delimiter,
      newline: '\n',
      // The fast mode splits the whole text into lines first.
      fastMode: false,
      step({ data, errors }, parser) {
        const broken = errors.find(({ type }) => type === 'Quotes');
        const fault =
          broken?.code === 'MissingQuotes'
            ? 'opens a quote that never closes. Close it.'
            : 'has text after a closing quote. Put the whole value in quotes, and double those inside it.';
        if (broken) problem ??= `row ${index + 1} ${fault}`;
        visit(data, index++);
        if (index >= most) parser.abort();
      },
    });
    return problem;
  };
}

function unquotedParser(text: string, separator: string): Parser {
  const parse = parserOf(text, separator, { quoteChar: NO_QUOTES });
  const unquote = (cell: string): string => /^"([^"]*)"$/.exec(cell)?.[1] ?? cell;
  return (visit, most) => {
    let hasLoneQuote = false;
    parse((cells, index) => {
      hasLoneQuote ||= cells.some((cell) => /^"[^"]*$/.test(cell));
      visit(cells.map(unquote), index);
    }, most);
    // Outside tab-separated files, a lone quote is far more often a mistake than text.
    return hasLoneQuote && separator !== '\t' ? 'a quote never closes.' : undefined;
  };
}

/** The standard's quoting, then R's, then a space before each quote, and last no quoting at all. */
const DIALECTS: ((text: string, separator: string) => Parser)[] = [
  (text, separator) => parserOf(text, separator),
  (text, separator) => parserOf(text, separator, { escapeChar: '\\' }),
  (text, separator) => parserOf(text.replaceAll(`${separator} "`, `${separator}"`), separator),
  unquotedParser,
];

function firstRows(parse: Parser): string[][] {
  const rows: string[][] = [];
  parse((cells) => rows.push(cells), HEADER_ROWS);
  return rows;
}

const isBlank = (cell: string): boolean => cell.trim() === '';

/** NumPy starts a header with `#`. */
function nameOf(cell: string): string {
  return cell.trim().toLowerCase().replace(/^#\s*/, '');
}

const namesOf = (row: readonly string[]): string[] => row.map(nameOf);

/** A title may itself be a wanted name, so a row with one cell gives way to a later header. */
function findHeader(data: string[][], wanted: WantedColumns): number {
  const candidates = data.flatMap((row, index) => {
    const names = namesOf(row);
    return wanted.every((aliases) => aliases.some((name) => names.includes(name))) ? index : [];
  });
  const filled = (index: number): number => data[index].filter((cell) => !isBlank(cell)).length;
  // In a sentence, a space follows each comma.
  const isSentence = (index: number): boolean =>
    index > candidates[0] && data[index].slice(1).some((cell) => cell.startsWith(' '));
  const headers = candidates.filter((index) => !isSentence(index));
  return headers.find((index) => filled(index) > 1) ?? headers.at(-1) ?? -1;
}

type RawRows = (visit: (cells: string[], number: number) => void) => string | undefined;

/** R's write.table starts each row with its name, for which the header has no cell. */
function hasRowNames(rows: RawRows, width: number, headerIsQuoted: boolean): boolean {
  const names: string[] = [];
  rows((cells) => names.push(cells[0]));
  const counts = names.every((name, index) => name === String(index + 1));
  if (!headerIsQuoted) return counts && names.length > 1;
  return counts || (width > 1 && new Set(names).size === names.length);
}

interface Reading extends OpenTable {
  problem?: string;
  /** Whether every row has exactly the header's cells. */
  even: boolean;
}

function readBelow(text: string, parse: Parser, start: number, separator: string): Reading {
  const headings = firstRows(parse)[start];
  const header = namesOf(headings);
  const width = header.length;
  // Files that were joined end to end repeat their header.
  const repeatsHeader = (cells: string[]): boolean =>
    width > 1 &&
    cells.length === width &&
    cells.every((cell, column) => nameOf(cell) === header[column]);
  const rows: RawRows = (visit) =>
    parse((cells, index) => {
      if (index > start && !cells.every(isBlank) && !repeatsHeader(cells)) visit(cells, index + 1);
    });
  const widths = new Set<number>();
  let longRow: number | undefined;
  const problem = rows((cells, number) => {
    widths.add(cells.length);
    if (cells.length > width && !cells.slice(width).every(isBlank)) longRow ??= number;
  });
  const named =
    widths.size === 1 &&
    widths.has(width + 1) &&
    hasRowNames(rows, width, text.includes(`"${headings[0]}"`));
  // With one column there is no separator, and a comma is part of the text.
  const cellsOf = (cells: string[]): string[] =>
    named ? cells.slice(1) : width === 1 ? [cells.join(separator)] : cells;
  const tooLong =
    longRow === undefined || named || width === 1
      ? undefined
      : `row ${longRow} has more cells than the header. Put quotes around any value that holds ${quote(separator)}.`;
  return {
    header,
    headerRow: start + 1,
    separator,
    forEachRow: (visit) =>
      void rows((cells, number) => {
        const own = cellsOf(cells);
        visit({ number, cells: header.map((_, column) => (own[column] ?? '').trim()) });
      }),
    problem: problem ?? tooLong,
    even: named || [...widths].every((each) => each === width),
  };
}

/** The first dialect in which the whole text reads without a problem, or else the standard one. */
function readWith(text: string, separator: string, wanted: WantedColumns): Reading | undefined {
  if (findHeader(firstRows(parserOf(text, separator)), wanted) < 0) return undefined;
  let standard: Reading | undefined;
  for (const dialect of DIALECTS) {
    const parse = dialect(text, separator);
    const start = findHeader(firstRows(parse), wanted);
    if (start < 0) continue;
    const reading = readBelow(text, parse, start, separator);
    const plausible = !standard || reading.even || reading.header.length === 1;
    if (!reading.problem && plausible) return reading;
    standard ??= reading;
  }
  return standard;
}

/** Columns that are lined up with spaces, as NumPy, R and a printed table have them. */
function readSpaced(text: string, wanted: WantedColumns): Reading | undefined {
  const single = text.replace(/"[^"\n]*"|^# +|^ +| +/gm, (piece, offset: number) => {
    if (piece.startsWith('"')) return piece;
    const atEdge = [text[offset - 1], text[offset + piece.length]].some((c) => !c || c === '\n');
    return atEdge ? '' : SPACE;
  });
  const reading = readWith(single, SPACE, wanted);
  const isProse = wanted.length === 1 && !/^\s*"/.test(text);
  return reading?.even && !reading.problem && !isProse ? reading : undefined;
}

/**
 * Reads a table as a spreadsheet, pandas, NumPy or R saves it. Each separator is tried on the whole
 * text. Undefined if no row is a header with all the wanted columns.
 */
export function openTable(text: string, wanted: WantedColumns): OpenTable | undefined {
  const readings = SEPARATORS.flatMap((separator) => readWith(text, separator, wanted) ?? []);
  const wide = readings.filter(({ header }) => header.length > 1);
  const ranked = (wide.length > 0 ? wide : readings).toSorted(
    (a, b) =>
      a.headerRow - b.headerRow ||
      Number(Boolean(a.problem)) - Number(Boolean(b.problem)) ||
      Number(b.separator === ',') - Number(a.separator === ','),
  );
  // Under a lone name, the rows may still start with R's row names.
  const spaced = wide.length === 0 ? readSpaced(text, wanted) : undefined;
  const best = spaced ?? ranked.at(0);
  if (best?.problem) throw new InputError(best.problem);
  return best;
}

/** {@link openTable}, with all the rows at once. */
export function readTable(text: string, wanted: WantedColumns): TextTable | undefined {
  const table = openTable(text, wanted);
  if (!table) return undefined;
  const rows: Row[] = [];
  table.forEachRow((row) => rows.push(row));
  return { header: table.header, headerRow: table.headerRow, separator: table.separator, rows };
}

/** For a table that lacks the wanted columns: the names in the first of its fullest rows. */
export function guessHeader(text: string): string[] {
  const rows = SEPARATORS.flatMap((separator) => firstRows(parserOf(text, separator)));
  const widest = Math.max(0, ...rows.map((row) => row.length));
  const filled = rows
    .filter((row) => row.length === widest)
    .map((row) => namesOf(row).filter(Boolean));
  // pandas leaves the heading of its index empty.
  return filled.find((names) => names.length >= Math.max(2, widest - 1)) ?? [];
}

/** The place of the column that has the first of these names, or -1. */
export function columnOf({ header }: Pick<OpenTable, 'header'>, names: readonly string[]): number {
  const name = names.find((each) => header.includes(each));
  if (name === undefined) return -1;
  if (header.indexOf(name) === header.lastIndexOf(name)) return header.indexOf(name);
  throw new InputError(`two columns are headed ${quote(name)}. Rename or remove one of them.`);
}

/** The rows of a table, with one cell for each wanted column. Undefined if it lacks any of them. */
export function readColumns(text: string, wanted: WantedColumns): Row[] | undefined {
  const table = readTable(text, wanted);
  const places = table ? wanted.map((names) => columnOf(table, names)) : [];
  return table?.rows.map(({ number, cells }) => ({ number, cells: places.map((i) => cells[i]) }));
}

/** A table that another format held, as text that {@link readTable} reads back cell for cell. */
export function tableAsText(rows: readonly (readonly unknown[])[]): string {
  const textOf = (value: unknown): string =>
    typeof value === 'object' && value !== null ? JSON.stringify(value) : String(value ?? '');
  const width = rows.reduce((most, row) => Math.max(most, row.length), 2);
  const cells = rows.map((row) => Array.from({ length: width }, (_, i) => textOf(row[i])));
  return Papa.unparse(cells, { delimiter: '\t', newline: '\n', quotes: true });
}

/** Text that a spreadsheet would run as a formula gets an apostrophe in front. */
export function writeTable(
  header: readonly string[],
  rows: readonly (readonly unknown[])[],
): string {
  const options = { newline: '\n', escapeFormulae: /^\s*[=+\-@]|^[\t\r]/ };
  return `${Papa.unparse([header, ...rows] as unknown[][], options)}\n`;
}
