/** Hashes the files that a plugin's parameters name, so that a change in one makes its results stale. */

import { createHash } from 'node:crypto';
import { closeSync, openSync, readdirSync, readSync, type Stats, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { hashOf } from '../core/formats/hash.ts';
import type { Settings } from '../core/settings/method.ts';

/** What a plugin writes changes with every run, and decides nothing. */
const OUTPUT_PARAMETER =
  /^(log|out|output|save|cache|tmp|temp|debug)(_?(file|dir|folder|path|to))?$/i;
/** A larger folder is left out, since it would be listed for each picture. */
const MOST_ENTRIES = 1000;

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    // The text is no path at all.
    return undefined;
  }
}

/** Stage keys are made synchronously, and weights may be larger than a buffer. */
function readDigest(path: string): string {
  const hash = createHash('sha256');
  const block = Buffer.alloc(2 ** 20);
  const file = openSync(path, 'r');
  try {
    for (let size = readSync(file, block); size > 0; size = readSync(file, block))
      hash.update(block.subarray(0, size));
  } finally {
    closeSync(file);
  }
  return hash.digest('hex');
}

/** The file itself, or those in the folder. Hidden ones are caches, as a rule. */
function filesAt(path: string): [path: string, stats: Stats][] {
  const files: [string, Stats][] = [];
  const waiting = [path];
  for (const each of waiting) {
    const stats = statOf(each);
    if (stats?.isFile()) files.push([each, stats]);
    if (!stats?.isDirectory()) continue;
    const names = readdirSync(each).filter((name) => !/^(\.|__pycache__$)/.test(name));
    if (waiting.length + names.length > MOST_ENTRIES) return [];
    waiting.push(...names.sort().map((name) => join(each, name)));
  }
  return files;
}

/** A relative path may start from any of `folders`. A file is read again only once it has changed. */
export function fileHasher(folders: readonly string[]): (values: Settings) => string | undefined {
  const known = new Map<string, string>();
  function digestOf(path: string, { size, mtimeMs, ctimeMs, ino }: Stats): string {
    const state = JSON.stringify([path, size, mtimeMs, ctimeMs, ino]);
    const digest = known.get(state) ?? readDigest(path);
    known.set(state, digest);
    return digest;
  }
  // Text such as "" or "." would take in the run's own outputs.
  const holdsOurs = (path: string): boolean =>
    folders.some((folder) => !relative(path, folder).startsWith('..'));

  function contentsOf(text: string): string[] {
    const expanded = text.replace(/^~(?=[/\\])/, homedir());
    const paths = [...new Set(folders.map((folder) => resolve(folder, expanded)))];
    return paths
      .filter((path) => !holdsOurs(path))
      .flatMap((path) =>
        filesAt(path).map(([file, stats]) => `${relative(path, file)} ${digestOf(file, stats)}`),
      );
  }

  return (values) => {
    const contents = Object.entries(values)
      .filter(([name]) => !OUTPUT_PARAMETER.test(name))
      .flatMap(([, value]) => [value].flat(2))
      .flatMap((value) => (typeof value === 'string' ? contentsOf(value) : []));
    return contents.length > 0 ? hashOf(contents) : undefined;
  };
}
