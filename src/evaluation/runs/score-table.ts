import { InputError, quote } from '../../core/errors.ts';
import { readColumns, type Row, writeTable } from '../../core/formats/table.ts';
import type { SampleRecord } from './records.ts';

const COLUMNS = ['watermark', 'attack', 'sample', 'marked', 'score', 'p_value', 'prompt'];

/** `scores.csv`: one row for each detection, with each method's own statistics at the end. */
export function writeScores(records: readonly SampleRecord[]): string {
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
  const cell = (value: unknown): unknown =>
    typeof value === 'boolean'
      ? Number(value)
      : Array.isArray(value)
        ? JSON.stringify(value)
        : value;
  return writeTable(
    [...columns],
    rows.map((row) => [...columns].map((name) => cell(row[name]))),
  );
}

export function isMarked({ number, cells: [cell] }: Row): boolean {
  if (/^(1([.,]0*)?|true|yes|y|marked|watermarked)$/i.test(cell)) return true;
  if (/^(0([.,]0*)?|false|no|n|unmarked|unwatermarked)$/i.test(cell)) return false;
  throw new InputError(`row ${number}: marked is ${quote(cell)}. Write 1 or 0.`);
}

export function scoreIn({ number, cells: [, cell] }: Row, decimalComma: boolean): number {
  const plain = cell
    .replace(/^[−–]/, '-')
    .replace(/^'/, '')
    .replace(/(?<=\d)[\s'’](?=\d{3})/g, '');
  const [mark, groups] = decimalComma
    ? [',', /(?<=^[+-]?[1-9][\d.]*)\.(?=\d{3}(\D|$))/g]
    : ['.', /(?<=^[+-]?[1-9][\d,]*),(?=\d{3}(\D|$))/g];
  const text = plain.replace(groups, '').replace(mark, '.');
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  throw new InputError(
    `row ${number}: score is ${quote(cell)}. Write a number, or remove the row.`,
  );
}

/** A comma is the decimal mark unless some score shows that the point is. */
export function usesDecimalComma(rows: Row[]): boolean {
  const last = (cell: string): string | undefined => /[.,](?=\d*(e[+-]?\d+)?$)/i.exec(cell)?.[0];
  const marks = new Set(rows.map(({ cells }) => last(cells[1])));
  if (!marks.has(',') || !marks.has('.')) return marks.has(',');
  // Both marks occur. One that is not followed by exactly three digits must be the decimal mark.
  const sure = (mark: string): Row | undefined =>
    rows.find(
      ({ cells }) => last(cells[1]) === mark && !/^[+-]?[1-9]\d{0,2}([.,]\d{3})+$/.test(cells[1]),
    );
  const comma = sure(',');
  const point = sure('.');
  if (Boolean(comma) !== Boolean(point)) return Boolean(comma);
  throw new InputError(
    'the scores mix decimal commas and decimal points. Use one of them throughout.',
  );
}

export interface ScoreLists {
  marked: number[];
  unmarked: number[];
  /** How many combinations of watermark and attack the table holds. */
  groups: number;
}

/** The cells of `marked` and `score` in each row. */
export function scoreRows(text: string): Row[] {
  const rows = readColumns(text, [['marked'], ['score']]);
  if (rows) return rows;
  throw new InputError(
    'no header has both a "marked" and a "score" column. Add one, such as: marked,score',
  );
}

/** Reads any table with the columns `marked` and `score`. */
export function readScores(text: string): ScoreLists {
  const rows = scoreRows(text);
  const decimalComma = usesDecimalComma(rows);
  const lists: ScoreLists = { marked: [], unmarked: [], groups: 1 };
  for (const row of rows)
    lists[isMarked(row) ? 'marked' : 'unmarked'].push(scoreIn(row, decimalComma));
  const conditions = readColumns(text, [['watermark'], ['attack']]);
  return {
    ...lists,
    groups: new Set(conditions?.map(({ cells }) => JSON.stringify(cells))).size || 1,
  };
}
