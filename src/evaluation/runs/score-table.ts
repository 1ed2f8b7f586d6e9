import { InputError, quote, withErrorContext } from '../../core/errors.ts';
import { type DecimalMark, findDecimalMark, parseNumber } from '../../core/formats/numbers.ts';
import { tableFileText } from '../../core/formats/table-file.ts';
import { columnOf, readTable, type WantedColumns, writeTable } from '../../core/formats/table.ts';
import type { DecodedText, TextOptions } from '../../core/formats/text.ts';
import type { SampleRecord } from './records.ts';

const COLUMNS = ['watermark', 'attack', 'sample', 'marked', 'score', 'p_value', 'prompt'];

/** `scores.csv`: one row for each detection, with each method's own statistics at the end. `partial` says what a part of a run covers. */
export function writeScores(records: readonly SampleRecord[], partial?: string): string {
  const rows = records.flatMap(({ sample, prompt, file, scores }) =>
    scores.map(({ detection, picture: _picture, cost, ...row }): Record<string, unknown> => ({
      ...row,
      sample,
      prompt,
      ...(file !== undefined && { file }),
      ...detection,
      ...cost,
    })),
  );
  const columns = new Set(COLUMNS);
  for (const row of rows) for (const name of Object.keys(row)) columns.add(name);
  if (partial) columns.add('partial');
  const cell = (value: unknown): unknown =>
    typeof value === 'boolean'
      ? Number(value)
      : Array.isArray(value)
        ? JSON.stringify(value)
        : value;
  return writeTable(
    [...columns],
    rows.map((row) =>
      [...columns].map((name) => (name === 'partial' && partial) || cell(row[name])),
    ),
  );
}

const SCORE_COLUMNS: WantedColumns = [['marked'], ['score']];

export interface ScoreRow {
  /** Counted from 1, as a spreadsheet shows it. */
  number: number;
  marked: boolean;
  score: number;
  /** Its cell in another column, which is empty if the table has no such column. */
  cell(name: string): string;
}

function isMarked(cell: string): boolean {
  if (/^(1([.,]0*)?(e[+-]?0+)?|true|yes|y|t|marked|watermarked|wahr|vrai)$/i.test(cell))
    return true;
  if (/^(0([.,]0*)?(e[+-]?0+)?|false|no|n|f|unmarked|unwatermarked|falsch|faux)$/i.test(cell))
    return false;
  throw new InputError(`marked is ${quote(cell)}. Write 1 or 0.`);
}

/** Reads any table with the columns `marked` and `score`. */
export function readScoreRows(text: string, decimal?: DecimalMark): ScoreRow[] {
  const table = readTable(text, SCORE_COLUMNS);
  if (!table)
    throw new InputError(
      'no header has both a "marked" and a "score" column. Add one, such as: marked,score',
    );
  const [marked, score] = SCORE_COLUMNS.map((names) => columnOf(table, names));
  const scores = table.rows.map(({ number, cells }) => ({ row: number, text: cells[score] }));
  const mark = decimal ?? findDecimalMark(scores, table.separator);
  return table.rows.map(({ number, cells }) =>
    withErrorContext(`row ${number}`, () => {
      const isPositive = isMarked(cells[marked]);
      const value = parseNumber(cells[score], mark);
      if (value === undefined)
        throw new InputError(`score is ${quote(cells[score])}. Write a number, or remove the row.`);
      // The apostrophe keeps a spreadsheet from running the cell.
      const cell = (name: string): string =>
        (cells[columnOf(table, [name])] ?? '').replace(/^'(?=[=+\-@])/, '').normalize();
      return { number, marked: isPositive, score: value, cell };
    }),
  );
}

export interface ScoreLists {
  marked: number[];
  unmarked: number[];
  /** How many combinations of watermark and attack the table holds. */
  groups: number;
}

export function readScores(text: string, decimal?: DecimalMark): ScoreLists {
  const rows = readScoreRows(text, decimal);
  const scoresOf = (marked: boolean): number[] =>
    rows.filter((row) => row.marked === marked).map(({ score }) => score);
  const conditions = rows.map((row) => JSON.stringify([row.cell('watermark'), row.cell('attack')]));
  return {
    marked: scoresOf(true),
    unmarked: scoresOf(false),
    groups: new Set(conditions).size || 1,
  };
}

/** The text of a file of scores in any format, for {@link readScores} and `runFromScores`. */
export function readScoreFile(
  bytes: Uint8Array,
  fileName: string,
  { columns = SCORE_COLUMNS, ...options }: TextOptions & { columns?: WantedColumns } = {},
): Promise<DecodedText> {
  return tableFileText(bytes, fileName, columns, options);
}
