/** The best value among those that it is compared with, or one that a test cannot tell from the best. */
export type Rank = 'best' | 'tied';

/** A number keeps its full value in CSV, and is shown as `text` elsewhere. */
export type Cell = string | { value: number; text: string; rank?: Rank };

export interface Table {
  name: string;
  title: string;
  /** What a reader must know to read it, in whole sentences. Every format but CSV shows them. */
  notes: string[];
  /** Set if it is of a part of a run: what that covers. Every format says so. */
  partial?: string;
  header: string[];
  rows: Cell[][];
  /** How many of the last rows sum up the others. */
  summaryRows?: number;
  /** The titles of columns and summary rows that only repeat the notes, for formats that may be read without those. */
  repeatsNotes?: string[];
}

export function textOf(cell: Cell): string {
  return typeof cell === 'string' ? cell : cell.text;
}

export function rankOf(cell: Cell): Rank | undefined {
  return typeof cell === 'string' ? undefined : cell.rank;
}

/** For each column, whether it holds numbers or intervals, which are set flush right. */
export function numericColumns({ header, rows }: Pick<Table, 'header' | 'rows'>): boolean[] {
  const isNumeric = (cell: Cell): boolean =>
    typeof cell !== 'string' || /^[\d.]+–[\d.]+$/.test(cell);
  return header.map((_, column) => rows.some((row) => isNumeric(row[column])));
}

/** The leading columns of text, up to three, name the rows. Every part of a table that is cut repeats them. */
export function keyColumnCount(table: Table): number {
  return Math.min(3, Math.max(1, numericColumns(table).indexOf(true)));
}
