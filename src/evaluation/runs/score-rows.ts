/** The rows of a table of scores from any tool, one at a time. */

import { InputError, quote } from '../../core/errors.ts';
import { type DecimalMark, findDecimalMark, parseNumber } from '../../core/formats/numbers.ts';
import { columnOf, type Row } from '../../core/formats/table.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import { CLEAN_NAMES, parseMarked, parseStatistic, pythonValue, textOf } from './score-cells.ts';
import { type ColumnChoices, findScoreColumns } from './score-columns.ts';
import { type Survey, surveyScores } from './score-survey.ts';

export interface ScoreTableOptions {
  /** Needed only where the scores leave it open, as `1,250` does. */
  decimal?: DecimalMark;
  /** Columns to use in place of the usual names, such as `{ attack: ['edit', 'strength'] }`. */
  columns?: ColumnChoices;
}

/** A text is empty if the table has no such column. */
export interface ScoreRow {
  /** Counted from 1, as a spreadsheet shows it. */
  number: number;
  watermark: string;
  attack: string;
  sample: string;
  seed: string;
  marked: boolean;
  untouched: boolean;
  detection: Detection;
}

export interface ScoreTable extends Pick<Survey, 'notes' | 'ignored' | 'wholeRun'> {
  forEachRow(visit: (row: ScoreRow) => void): void;
}

/** pandas writes whole numbers as 3.0 once a column has had a gap. */
const withoutZeroFraction = (cell: string): string => cell.replace(/^(\d+)[.,]0$/, '$1');

export function openScoreTable(text: string, options: ScoreTableOptions = {}): ScoreTable {
  const columns = findScoreColumns(text, options.columns);
  const { table, names, places } = columns;
  const { end, scoreForms, statistics, ...survey } = surveyScores(columns);
  const decimal = options.decimal ?? findDecimalMark(scoreForms, table.separator);
  const scoreName = columnOf(table, ['score_name']);
  const untouched = columnOf(table, ['untouched']);
  const usualScoreName = names.score[0] === 'score' ? "the table's score" : names.score[0];

  // All rows share one copy of each label.
  const labels = new Map<string, string>();
  function labelOf(cell = ''): string {
    if (!labels.has(cell)) labels.set(cell, textOf(cell));
    return labels.get(cell) as string;
  }

  /** Further columns become settings, as in `crop[strength=0.5]`. */
  function joined(cells: string[], role: 'watermark' | 'attack' | 'sample'): string {
    const first = cells[places[role][0]] ?? '';
    if (places[role].length < 2) return first;
    const isClean = role === 'attack' && (!first || CLEAN_NAMES.test(first));
    const settings = places[role].slice(1).flatMap((place) => {
      const isUnset = !cells[place] || (isClean && Number(cells[place]) === 0);
      return isUnset ? [] : `${table.header[place]}=${cells[place]}`;
    });
    return settings.length > 0 ? `${first}[${settings.join(',')}]` : first;
  }

  function detectionOf({ number, cells }: Row): Detection {
    const cell = cells[places.score[0]];
    const printed = pythonValue(cell);
    const score = printed ? parseNumber(printed, 'point') : parseNumber(cell, decimal);
    if (score === undefined)
      throw new InputError(
        `row ${number}: score is ${quote(cell)}. Write a number, or remove the row.`,
      );
    // Such a table has no verdicts, and reports need none.
    const detection = {
      score,
      score_name: labelOf(cells[scoreName]) || usualScoreName,
    } as Detection;
    for (const [name, place] of statistics)
      if (cells[place]) detection[name] = parseStatistic(name, cells[place]) as number;
    return detection;
  }

  function read(row: Row): ScoreRow {
    const { number, cells } = row;
    const flag = cells[places.marked[0]];
    const marked = parseMarked(flag);
    if (marked === undefined)
      throw new InputError(`row ${number}: ${names.marked[0]} is ${quote(flag)}. Write 1 or 0.`);
    return {
      number,
      watermark: labelOf(joined(cells, 'watermark')),
      attack: labelOf(joined(cells, 'attack')),
      sample: withoutZeroFraction(textOf(joined(cells, 'sample'))),
      seed: withoutZeroFraction(cells[places.seed[0]] ?? ''),
      marked,
      untouched: /^(1|true)$/i.test(cells[untouched] ?? ''),
      detection: detectionOf(row),
    };
  }

  return {
    ...survey,
    forEachRow: (visit) =>
      table.forEachRow((row) => {
        if (row.number < end) visit(read(row));
      }),
  };
}
