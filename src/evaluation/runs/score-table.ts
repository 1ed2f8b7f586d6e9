import { quote } from '../../core/errors.ts';
import { countOf } from '../../core/formats/display.ts';
import type { DecimalMark } from '../../core/formats/numbers.ts';
import { tableFileText } from '../../core/formats/table-file.ts';
import { type WantedColumns, writeTable } from '../../core/formats/table.ts';
import type { DecodedText, TextOptions } from '../../core/formats/text.ts';
import type { SampleRecord } from './records.ts';
import { type ColumnChoices, requiredColumns } from './score-columns.ts';
import { openScoreTable } from './score-rows.ts';

const COLUMNS = ['watermark', 'attack', 'sample', 'marked', 'score', 'p_value', 'prompt'];

/** `scores.csv`: one row for each detection, with each method's own statistics at the end. `partial` says what a part of a run covers. */
export function writeScores(records: readonly SampleRecord[], partial?: string): string {
  const rows = records.flatMap(({ sample, repeat, prompt, file, scores }) =>
    scores.map(({ detection, picture: _picture, cost, ...row }): Record<string, unknown> => ({
      ...row,
      sample,
      ...repeat,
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

export interface ScoreLists {
  marked: number[];
  unmarked: number[];
  /** How many combinations of watermark and attack the table holds. */
  groups: number;
  /** How the table was read, and what a reader of its pooled rates must know. */
  notes: string[];
}

export function readScores(
  text: string,
  decimal?: DecimalMark,
  columns?: ColumnChoices,
): ScoreLists {
  const table = openScoreTable(text, { decimal, columns });
  const lists = { marked: [] as number[], unmarked: [] as number[] };
  const groups = new Map<string, Set<string>>();
  const samples = new Set<string>();
  let repeated: string | undefined;
  table.forEachRow(({ watermark, attack, sample, marked, detection }) => {
    lists[marked ? 'marked' : 'unmarked'].push(detection.score);
    const name = JSON.stringify([watermark, attack]);
    const seen = groups.get(name) ?? new Set();
    groups.set(name, seen);
    if (!sample) return;
    const picture = `${Number(marked)}${sample}`;
    if (seen.has(picture)) repeated ??= sample;
    seen.add(picture);
    samples.add(sample);
  });
  const notes = [...table.notes];
  if (repeated !== undefined)
    notes.push(
      `Some samples, such as ${quote(repeated)}, have several rows for one watermark and attack. These rates count each row as another picture, so their intervals are too narrow.`,
    );
  if (table.wholeRun !== undefined && samples.size < table.wholeRun)
    notes.push(
      `The table is part of a run: it has ${samples.size} of ${countOf(table.wholeRun, 'sample')}.`,
    );
  return { ...lists, groups: groups.size || 1, notes };
}

/** The text of a file of scores in any format, for {@link readScores} and `runFromScores`. */
export function readScoreFile(
  bytes: Uint8Array,
  fileName: string,
  { columns = {}, ...options }: TextOptions & { columns?: WantedColumns | ColumnChoices } = {},
): Promise<DecodedText> {
  const wanted = Array.isArray(columns) ? columns : requiredColumns(columns as ColumnChoices);
  return tableFileText(bytes, fileName, wanted, options);
}
