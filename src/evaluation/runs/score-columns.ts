/** Which column of a table of scores holds what. */

import { InputError, quote, suggest } from '../../core/errors.ts';
import { formatList } from '../../core/formats/display.ts';
import {
  columnOf,
  guessHeader,
  type OpenTable,
  openTable,
  type WantedColumns,
} from '../../core/formats/table.ts';
import { COLUMN_ROLES, type ColumnRole } from './column-roles.ts';

/** The names that are tried, in order. `is_watermarked` is none of them, since it is a detector's verdict. */
const USUAL_NAMES: Record<ColumnRole, string[]> = {
  watermark: ['watermark', 'watermark_name', 'method', 'algorithm', 'algorithm_name', 'scheme'],
  attack: [
    'attack',
    'attack_name',
    'attack_type',
    'distortion',
    'perturbation',
    'corruption',
    'transform',
    'transformation',
    'augmentation',
  ],
  sample: ['sample', 'sample_id', 'image_id'],
  seed: ['seed'],
  marked: ['marked', 'is_marked', 'label', 'y_true', 'ground_truth', 'watermarked'],
  score: ['score'],
};

/**
 * The heading of the column to use for each role, in place of the usual names. Several columns may
 * make up `watermark`, `attack` or `sample`, and an empty list means that none does.
 */
export type ColumnChoices = Partial<Record<ColumnRole, string | readonly string[]>>;

/** The headings that serve each role. */
export type ColumnNames = Record<ColumnRole, string[]>;

function chosenNames(choices: ColumnChoices, role: ColumnRole): string[] | undefined {
  const choice = choices[role];
  if (choice === undefined) return undefined;
  return [choice].flat().flatMap((name) => name.trim().toLowerCase() || []);
}

export function requiredColumns(choices: ColumnChoices = {}): WantedColumns {
  return (['marked', 'score'] as const).map(
    (role) => chosenNames(choices, role) ?? USUAL_NAMES[role],
  );
}

/** A column that was chosen for one role is never taken for another. */
export function assignColumns(header: readonly string[], choices: ColumnChoices = {}): ColumnNames {
  const taken = COLUMN_ROLES.flatMap((role) => chosenNames(choices, role) ?? []);
  const isFree = (name: string): boolean => header.includes(name) && !taken.includes(name);
  const entries = COLUMN_ROLES.map((role) => [
    role,
    chosenNames(choices, role) ?? USUAL_NAMES[role].filter(isFree).slice(0, 1),
  ]);
  return Object.fromEntries(entries) as ColumnNames;
}

/** The headings of a table, even of one that cannot be read as scores yet. */
export function headerOf(text: string, choices?: ColumnChoices): string[] {
  return (openTable(text, requiredColumns(choices))?.header ?? guessHeader(text)).filter(Boolean);
}

function checkChoices(choices: ColumnChoices, header: readonly string[]): void {
  for (const role of Object.keys(choices) as ColumnRole[]) {
    if (!COLUMN_ROLES.includes(role))
      throw new InputError(`no column can be ${quote(role)}. ${suggest(role, COLUMN_ROLES)}`);
    const names = chosenNames(choices, role) ?? [];
    if (names.length > 1 && ['seed', 'marked', 'score'].includes(role))
      throw new InputError(`${role} takes one column, not ${names.length}. Choose one.`);
    const stray = names.find((name) => !header.includes(name));
    if (stray !== undefined && header.length > 0)
      throw new InputError(`the table has no column ${quote(stray)}. ${suggest(stray, header)}`);
  }
}

export interface ScoreColumns {
  table: OpenTable;
  names: ColumnNames;
  /** The places of `names` in a row. */
  places: Record<ColumnRole, number[]>;
}

export function findScoreColumns(text: string, choices: ColumnChoices = {}): ScoreColumns {
  const table = openTable(text, requiredColumns(choices));
  const header = table?.header.filter(Boolean) ?? guessHeader(text);
  checkChoices(choices, header);
  const names = assignColumns(header, choices);
  if (!table || names.marked.length === 0 || names.score.length === 0)
    throw new InputError(
      'no header has both a "marked" and a "score" column. Add one, such as marked,score, or choose the columns (--column score=NAME in a terminal).',
    );
  // Only a sample can come again under another seed.
  if (names.sample.length === 0) names.seed = [];
  const places = COLUMN_ROLES.map((role) => [
    role,
    names[role].map((name) => columnOf(table, [name])),
  ]);
  return { table, names, places: Object.fromEntries(places) as ScoreColumns['places'] };
}

export function renamedColumnsNote(names: ColumnNames): string | undefined {
  const readings = COLUMN_ROLES.filter((role) => names[role].some((name) => name !== role)).map(
    (role) => `${names[role].map(quote).join(' with ')} as "${role}"`,
  );
  return readings.length > 0 ? `The table was read with ${formatList(readings)}.` : undefined;
}
