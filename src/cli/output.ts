/** How commands write their results. Every path is as the user typed it. */

import { basename, dirname, relative } from 'node:path';
import { withErrorContext } from '../core/errors.ts';
import { countOf, formatList } from '../core/formats/display.ts';
import {
  checkNotFolder,
  checkWritable,
  type FileContent,
  replaceFiles,
  type ReplaceOptions,
} from '../platform/node/replace-files.ts';
import { fromHere, HERE, tell } from './io.ts';

/** Refuses a read-only or full disk before any work is done. */
export function checkOutputFolder(folder: string): void {
  withErrorContext(folder, () => checkWritable(fromHere(folder)));
}

export function checkOutputFile(path: string): void {
  checkNotFolder(fromHere(path));
  withErrorContext(path, () => checkWritable(dirname(fromHere(path))));
}

function shown(path: string): string {
  const near = relative(HERE, path);
  return near.startsWith('..') ? path : near;
}

/** Writes all the files or none, and says where any earlier ones went. */
export async function saveFiles(
  folder: string,
  files: Readonly<Record<string, FileContent>>,
  options?: ReplaceOptions,
): Promise<void> {
  const replaced = await withErrorContext(folder, () =>
    replaceFiles(fromHere(folder), files, options),
  );
  if (!replaced) return;
  const { paths, keptAt } = replaced;
  const names = paths.length > 4 ? countOf(paths.length, 'file') : formatList(paths);
  tell(
    `Note: the earlier ${names} ${paths.length > 1 ? 'are now in' : 'is now'} ${shown(keptAt)}.`,
  );
}

export async function saveFile(path: string, content: FileContent, mode?: number): Promise<void> {
  const whole = fromHere(path);
  const replaced = await withErrorContext(path, () =>
    replaceFiles(dirname(whole), { [basename(whole)]: content }, { mode }),
  );
  if (replaced) tell(`Note: the earlier ${path} is now ${shown(replaced.keptAt)}.`);
}
