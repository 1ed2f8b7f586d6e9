/** A first pass over a table of scores, for what depends on whole columns. */

import { InputError, quote } from '../../core/errors.ts';
import { formatList } from '../../core/formats/display.ts';
import type { NumberCell } from '../../core/formats/numbers.ts';
import { columnOf } from '../../core/formats/table.ts';
import { MANIFEST_COLUMNS } from './manifest.ts';
import {
  isSummary,
  parseStatistic,
  parseWholeRun,
  pythonValue,
  type Statistic,
  STATISTICS,
} from './score-cells.ts';
import { renamedColumnsNote, type ScoreColumns } from './score-columns.ts';

/** A column with more values than this holds measurements or names, and not groups. */
const MOST_GROUPS = 32;
/** Columns of Tidemark's own tables that vary from picture to picture. */
const PER_PICTURE = ['prompt', 'file', 'is_watermarked', 'identified', 'identity', 'warning'];

export interface Survey {
  /** The first row of totals, or infinity. */
  end: number;
  /** One score of each way in which they are written. */
  scoreForms: NumberCell[];
  /** The place of each statistic whose whole column is sound. */
  statistics: [name: Statistic, place: number][];
  /** Set for the scores of a shard: how many samples the whole run has. */
  wholeRun?: number;
  /** The headings that serve no role and hold no statistic. */
  ignored: string[];
  notes: string[];
}

/** Finds out whether an ignored column divides the rows of one rate into groups. */
class IgnoredColumn {
  readonly #values = new Set<string>();
  readonly #firstOfGroup = new Map<string, string>();
  #rows = 0;
  #varies = false;

  add(value: string, group: () => string): void {
    if (this.#values.size > MOST_GROUPS) return;
    this.#rows++;
    this.#values.add(value);
    if (this.#varies) return;
    const first = this.#firstOfGroup.get(group());
    if (first === undefined) this.#firstOfGroup.set(group(), value);
    else this.#varies = first !== value;
  }

  /** Its values, if they are few and come again. */
  pooledValues(): string[] {
    const { size } = this.#values;
    return this.#varies && size <= MOST_GROUPS && 2 * size <= this.#rows ? [...this.#values] : [];
  }
}

function pooledNote(name: string, values: string[]): string[] {
  if (values.length === 0 || PER_PICTURE.includes(name)) return [];
  return [
    `Rows that differ in the column ${quote(name)}, such as ${quote(values[0])} and ${quote(values[1])}, are pooled into one rate.`,
  ];
}

function ignoredNote(names: string[]): string | undefined {
  if (names.length === 0) return undefined;
  const list = formatList(names.map(quote));
  return names.length === 1
    ? `The table's column ${list} was ignored.`
    : `The table's columns ${list} were ignored.`;
}

/** The same for all numbers that differ only in their digits. A leading zero rules out thousands. */
const formOf = (score: string): string => score.replace(/(?<=\d)\d/g, '0').replace(/[2-9]/g, '1');

export function surveyScores({ table, names, places }: ScoreColumns): Survey {
  const { header } = table;
  const assigned = Object.values(places).flat();
  const labelPlaces = [...places.watermark, ...places.attack, ...places.sample];
  const groupPlaces = [...places.watermark, ...places.attack, ...places.marked];
  const statistics = new Map(
    (Object.keys(STATISTICS) as Statistic[])
      .map((name) => [name, header.indexOf(name)] as const)
      .filter(([, place]) => place >= 0),
  );
  const partial = columnOf(table, ['partial']);
  const isManifest = MANIFEST_COLUMNS.every((name) => header.includes(name));
  const understood = ['score_name', 'untouched', ...(isManifest ? MANIFEST_COLUMNS : [])];
  const others = header.flatMap((name, place) =>
    !name || assigned.includes(place) || understood.includes(name)
      ? []
      : { name, place, column: new IgnoredColumn() },
  );
  const forms = new Map<string, NumberCell>();
  const unsound: string[] = [];
  let end = Infinity;
  let printed: string | undefined;
  let wholeRun: number | undefined;

  table.forEachRow(({ number, cells }) => {
    const labels = labelPlaces.map((place) => cells[place]);
    if (isSummary(cells, cells[places.marked[0]], labels)) {
      end = Math.min(end, number);
      return;
    }
    if (end < number)
      throw new InputError(
        `row ${end} is not the score of one picture, and more scores follow it. Remove it, or fill it in.`,
      );
    const score = cells[places.score[0]];
    if (pythonValue(score) !== undefined) printed ??= score;
    else if (!forms.has(formOf(score))) forms.set(formOf(score), { row: number, text: score });
    for (const [name, place] of statistics) {
      if (!cells[place] || parseStatistic(name, cells[place]) !== undefined) continue;
      statistics.delete(name);
      unsound.push(`Row ${number} has the ${name} ${quote(cells[place])}, which cannot be one.`);
    }
    if (partial >= 0) wholeRun ??= parseWholeRun(cells[partial]);
    const group = (): string => groupPlaces.map((place) => cells[place]).join('\n');
    for (const { place, column } of others) column.add(cells[place], group);
  });

  const used = [...statistics.values(), ...(wholeRun === undefined ? [] : [partial])];
  const ignored = others.filter(({ place }) => !used.includes(place));
  const notes = [
    renamedColumnsNote(names),
    ignoredNote(ignored.map(({ name }) => name)),
    ...unsound,
    ...ignored.flatMap(({ name, column }) => pooledNote(name, column.pooledValues())),
    printed &&
      `Scores written as ${quote(printed)} were read as numbers. Printing may have rounded them.`,
    end < Infinity && `The table's totals, from row ${end} on, were left out.`,
  ];
  return {
    end,
    scoreForms: [...forms.values()],
    statistics: [...statistics],
    wholeRun,
    ignored: ignored.map(({ name }) => name),
    notes: notes.filter((note): note is string => Boolean(note)),
  };
}
