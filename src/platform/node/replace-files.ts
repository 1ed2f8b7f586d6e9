/** Writes results without losing any file that stands in their place. */

import { randomUUID } from 'node:crypto';
import { existsSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { mkdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, parse } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../core/errors.ts';
import { codeOf, digestFile, explain, makeFolder } from './files.ts';

export type FileContent = Uint8Array | string | Generator<string> | AsyncIterable<Uint8Array>;

export const REPLACED = '.replaced';
/** The lock is held only while files are renamed, so one this old was left by a process that died. */
const STALE_LOCK_MS = 30_000;
/** Enough that a full disk cannot hide it in a folder's own record. */
const PROBE_BYTES = 2 ** 16;

/** Finds out before any work whether files can be written in a folder. It makes no folder. */
export function checkWritable(folder: string): void {
  let existing = folder;
  while (!existsSync(existing) && existing !== dirname(existing)) existing = dirname(existing);
  const probe = join(existing, `.${randomUUID()}.part`);
  try {
    writeFileSync(probe, new Uint8Array(PROBE_BYTES));
  } catch (error) {
    throw explain(error);
  } finally {
    if (existsSync(probe)) rmSync(probe);
  }
}

export function checkNotFolder(path: string): void {
  const found = existsSync(path) ? statSync(path) : undefined;
  if (found && !found.isFile())
    throw new InputError(`${path} is not an ordinary file. Move it, or choose another path.`);
}

async function withFolderLock<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const lock = join(folder, '.tidemark-lock');
  for (;;) {
    try {
      await mkdir(lock);
      break;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
      const { mtimeMs = Date.now() } = (await stat(lock).catch(() => undefined)) ?? {};
      if (Math.abs(Date.now() - mtimeMs) < STALE_LOCK_MS) await sleep(50);
      else await rm(lock, { recursive: true, force: true });
    }
  }
  return work().finally(() => rm(lock, { recursive: true, force: true }));
}

/** A lone file gets its hash into its name. Several stay together, under the time at which they gave way. */
async function placeForEarlier(folder: string, paths: readonly string[]): Promise<string> {
  if (paths.length > 1) {
    const time = new Date().toISOString().replace(/[:.]/g, '-');
    return join(folder, REPLACED, `${time}-${randomUUID().slice(0, 4)}`);
  }
  const { name, ext } = parse(paths[0]);
  const digest = await digestFile(join(folder, paths[0]));
  return join(folder, REPLACED, `${name}-${digest.slice(0, 8)}${ext}`);
}

/** Makes every move, or undoes those that it made. */
async function moveAll(moves: readonly (readonly [from: string, to: string])[]): Promise<void> {
  for (const [index, [from, to]] of moves.entries()) {
    try {
      makeFolder(dirname(to));
      await rename(from, to);
    } catch (error) {
      for (const [origin, place] of moves.slice(0, index).toReversed()) await rename(place, origin);
      throw error;
    }
  }
}

export interface Replaced {
  /** The earlier files that were moved, by their paths in the folder. */
  paths: string[];
  /** The file or the folder that they became. */
  keptAt: string;
}

export interface ReplaceOptions {
  mode?: number;
  /** For files that tell how they were made: their text without that. A file that is then the same is not kept. */
  essence?: Partial<Record<string, (text: string) => string>>;
}

async function isSame(
  earlier: string,
  later: string,
  essence?: (text: string) => string,
): Promise<boolean> {
  if ((await digestFile(earlier)) === (await digestFile(later))) return true;
  if (!essence) return false;
  const read = async (path: string): Promise<string> => essence(await readFile(path, 'utf8'));
  // What cannot be read so is some other file.
  return (await read(earlier).catch(() => undefined)) === (await read(later));
}

async function swapIn(
  folder: string,
  draft: string,
  paths: string[],
  { essence = {} }: ReplaceOptions,
): Promise<Replaced | undefined> {
  const earlier = paths.filter((path) => existsSync(join(folder, path)));
  let differs = false;
  for (const path of earlier) {
    checkNotFolder(join(folder, path));
    differs ||= !(await isSame(join(folder, path), join(draft, path), essence[path]));
  }
  const arrivals = paths.map((path) => [join(draft, path), join(folder, path)] as const);
  if (!differs) return void (await moveAll(arrivals));
  const keptAt = await placeForEarlier(folder, earlier);
  const departures = earlier.map(
    (path) => [join(folder, path), earlier.length > 1 ? join(keptAt, path) : keptAt] as const,
  );
  await moveAll([...departures, ...arrivals]);
  return { paths: earlier, keptAt };
}

/**
 * Writes all of the files into a folder, or none. If different files stand in their place, those move
 * to `.replaced` there. The files of two processes never mix.
 */
export async function replaceFiles(
  folder: string,
  files: Readonly<Record<string, FileContent>>,
  options: ReplaceOptions = {},
): Promise<Replaced | undefined> {
  const draft = join(folder, `.${randomUUID()}.part`);
  try {
    for (const [path, content] of Object.entries(files)) {
      makeFolder(dirname(join(draft, path)));
      await writeFile(join(draft, path), content, { mode: options.mode });
    }
    return await withFolderLock(folder, () => swapIn(folder, draft, Object.keys(files), options));
  } catch (error) {
    throw codeOf(error) ? explain(error) : error;
  } finally {
    await rm(draft, { recursive: true, force: true }).catch(() => undefined);
  }
}
