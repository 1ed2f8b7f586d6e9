import { type Command, Option } from 'commander';
import { InputError, quote, suggest, withErrorContext } from '../core/errors.ts';
import { DECIMAL_MARKS, type DecimalMark } from '../core/formats/numbers.ts';
import type { WantedColumns } from '../core/formats/table.ts';
import { LIMITS } from '../core/limits.ts';
import { COLUMN_ROLES, type ColumnRole } from '../evaluation/runs/column-roles.ts';
import { readScoreFile } from '../evaluation/runs/score-table.ts';
import { readLimited } from '../platform/node/files.ts';
import { fromHere, tell } from './io.ts';

type ChosenColumns = Partial<Record<ColumnRole, string[]>>;

export interface ScoreFileOptions {
  column?: ChosenColumns;
  decimal?: DecimalMark;
  encoding?: string;
}

function addColumn(text: string, earlier: ChosenColumns = {}): ChosenColumns {
  const [, given, name] = /^([^=]*)=(.*)$/s.exec(text) ?? [];
  if (name === undefined)
    throw new InputError(`--column must be ROLE=NAME, such as attack=edit, not ${quote(text)}.`);
  const role = COLUMN_ROLES.find((each) => each === given);
  if (!role)
    throw new InputError(`--column has no role ${quote(given)}. ${suggest(given, COLUMN_ROLES)}`);
  return { ...earlier, [role]: [...(earlier[role] ?? []), name] };
}

export function withScoreFileOptions(command: Command): Command {
  return command
    .option(
      '--column <role=name>',
      `the column that holds one of ${COLUMN_ROLES.join(', ')}; may be repeated`,
      addColumn,
    )
    .addOption(
      new Option('--decimal <mark>', 'for scores that leave it open, as 1,250 does').choices(
        DECIMAL_MARKS,
      ),
    )
    .option('--encoding <name>', 'for a file that is not Unicode, such as windows-1250');
}

/** The text of a table of scores. It tells the user of any guess. */
export async function scoreFileText(
  path: string,
  { encoding, column }: ScoreFileOptions,
  wanted?: WantedColumns,
): Promise<string> {
  const columns = wanted ?? column;
  const { text, note } = await withErrorContext(path, async () =>
    readScoreFile(await readLimited(fromHere(path), LIMITS.textBytes), path, { encoding, columns }),
  );
  if (note) tell(`Note: ${path}: ${note}`);
  return text;
}
