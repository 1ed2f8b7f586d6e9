/** The list of attacked pictures that go to a detector elsewhere, and the way back for its scores. */

import { InputError, quote } from '../../core/errors.ts';
import { countOf } from '../../core/formats/display.ts';
import { readColumns, type Row, type WantedColumns, writeTable } from '../../core/formats/table.ts';

/** Part of each row, so that the file stays a plain table. */
const VERSION = 1;
export const MANIFEST_COLUMNS = [
  'file',
  'watermark',
  'attack',
  'sample',
  'marked',
  'untouched',
  'version',
] as const;

/** What a detector's own table must have. */
export const FILE_SCORE_COLUMNS: WantedColumns = [['file', 'filename', 'path', 'image'], ['score']];

export interface ManifestRow {
  /** From the manifest's folder. */
  file: string;
  watermark: string;
  attack: string;
  sample: string | number;
  marked: boolean;
  /** Set for a negative that the attack was not applied to. */
  untouched: boolean;
  /** The message to look for, if each sample has its own. */
  bits?: string;
}

/** With its last column filled in, it is a table that `runFromScores` reads. */
export function writeManifest(rows: readonly ManifestRow[]): string {
  const hasBits = rows.some(({ bits }) => bits);
  return writeTable(
    [...MANIFEST_COLUMNS, ...(hasBits ? ['bits'] : []), 'score'],
    rows.map(({ file, watermark, attack, sample, marked, untouched, bits = '' }) => {
      const cells = [file, watermark, attack, sample, Number(marked), Number(untouched), VERSION];
      return [...cells, ...(hasBits ? [bits] : []), ''];
    }),
  );
}

export function readManifest(text: string): Row[] {
  const rows = readColumns(
    text,
    MANIFEST_COLUMNS.map((name) => [name]),
  );
  if (!rows)
    throw new InputError('this is not a manifest. Give the one that export-attacked wrote.');
  if (rows.some(({ cells }) => Number(cells.at(-1)) > VERSION))
    throw new InputError('this manifest is from a newer Tidemark. Update Tidemark to open it.');
  return rows;
}

/** A service may report a picture under another folder or ending. */
function pictureName(path: string): string {
  return path.replace(/^.*[/\\]|\.\w+$/g, '').toLowerCase();
}

/** The manifest with the scores of a table of `file` and `score`. Every picture needs exactly one. */
export function joinScores(manifest: readonly Row[], scoresText: string): string {
  const rows = readColumns(scoresText, FILE_SCORE_COLUMNS);
  if (!rows)
    throw new InputError('no header has both a "file" and a "score" column. Add one: file,score');
  const wanted = new Map(manifest.map(({ cells: [file] }) => [pictureName(file), file]));
  const scores = new Map<string, string>();
  for (const { number, cells } of rows) {
    const [file, score] = cells;
    const name = pictureName(file);
    if (!wanted.has(name))
      throw new InputError(
        `row ${number}: ${quote(file)} is not in the manifest. Remove the row, or give the manifest of that export.`,
      );
    if (!/\d|inf/i.test(score))
      throw new InputError(`row ${number}: score is ${quote(score)}. Score ${file} again.`);
    if ((scores.get(name) ?? score) !== score)
      throw new InputError(`row ${number} gives ${quote(file)} a second score. Keep one of them.`);
    scores.set(name, score);
  }
  const missing = [...wanted].filter(([name]) => !scores.has(name));
  if (missing.length > 0)
    throw new InputError(
      `it lacks ${countOf(missing.length, 'picture')} of the manifest, such as ${missing[0][1]}. Score them too: leaving out failures would bias the rates.`,
    );
  return writeTable(
    [...MANIFEST_COLUMNS, 'score'],
    manifest.map(({ cells }) => [...cells, scores.get(pictureName(cells[0]))]),
  );
}
