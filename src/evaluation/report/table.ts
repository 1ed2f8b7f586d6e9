/** A number keeps its full value in CSV, and is shown as `text` elsewhere. */
export type Cell = string | { value: number; text: string };

export interface Table {
  name: string;
  title: string;
  /** What a reader must know to read it, such as which scores it is of. */
  caption?: string;
  /** Set if it is of a part of a run: what that covers. Every format says so. */
  partial?: string;
  header: string[];
  rows: Cell[][];
}

export function textOf(cell: Cell): string {
  return typeof cell === 'string' ? cell : cell.text;
}
