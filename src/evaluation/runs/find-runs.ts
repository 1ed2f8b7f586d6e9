/** Finds the runs among files as people hand them in: ZIP files, run files, folders, and ZIP files of those. */

import { InputError, withErrorContext } from '../../core/errors.ts';
import { isZip, unzip } from '../../core/formats/zip.ts';
import type { StageStore } from '../../core/host/platform.ts';
import { readBundle, RUN_FILE, stageContent, stageKeyOf } from './bundle.ts';
import type { SavedShard } from './run-file.ts';

export type GivenFile = readonly [path: string, read: () => Promise<Uint8Array>];

export interface FoundRun {
  name: string;
  run: SavedShard;
  /** The pictures and feature vectors that came with it. */
  store: Pick<StageStore, 'get'>;
}

/** A browser saves a second `samples.jsonl` as `samples (1).jsonl`. */
const RUN_OR_ZIP = /(^|\/)samples[^/]*\.jsonl$|\.zip$/i;
const HIDDEN = /(^|\/)(\.[^./]|__MACOSX\/)/;
/** What Tidemark writes beside a run file. */
const OUTPUT =
  /^(scores|report|experiment|methods|missing|breaking-strengths)\b.*\.(csv|json|html|txt)$/;
/** Shards in the ZIP file that a course's website makes of all that was handed in. */
const MOST_NESTED = 2;

const folderOf = (path: string): string => path.slice(0, path.lastIndexOf('/') + 1);

/** Reads the stage files under `folder`. */
function storeUnder(folder: string, files: readonly GivenFile[]): FoundRun['store'] {
  const own = files.filter(([path]) => path.startsWith(folder));
  const byKey = new Map(own.map((file) => [stageKeyOf(file[0]), file]));
  return {
    async get(key) {
      const file = byKey.get(key);
      return file && stageContent(file[0], await file[1]());
    },
  };
}

/** The files of an archive that holds several runs or further archives. Otherwise there are none. */
function filesOfArchive(name: string, bytes: Uint8Array): GivenFile[] {
  const slashed = (path: string): string => path.replaceAll('\\', '/');
  const isRun = (path: string): boolean =>
    RUN_OR_ZIP.test(slashed(path)) && !HIDDEN.test(slashed(path));
  const listed: string[] = [];
  unzip(bytes, (path) => {
    if (isRun(path)) listed.push(path);
    return false;
  });
  if (listed.length <= 1 && listed.every((path) => path.endsWith(RUN_FILE))) return [];
  const files = unzip(bytes, (path) => isRun(path) || stageKeyOf(slashed(path)) !== undefined);
  return Object.entries(files).map(([path, content]) => [
    `${name}/${slashed(path)}`,
    () => Promise.resolve(content),
  ]);
}

async function* runsInFile(
  [path, read]: GivenFile,
  others: readonly GivenFile[],
  depth: number,
): AsyncGenerator<FoundRun | InputError> {
  const bytes = await withErrorContext(path, read);
  const opens = isZip(bytes) && depth < MOST_NESTED;
  const inner = opens ? withErrorContext(path, () => filesOfArchive(path, bytes)) : [];
  if (inner.length > 0) return yield* findRuns(inner, depth + 1);
  const { run, pictures, features } = withErrorContext(path, () => readBundle(bytes));
  const store = isZip(bytes)
    ? { get: (key: string) => Promise.resolve(pictures.get(key) ?? features.get(key)) }
    : storeUnder(folderOf(path), others);
  yield { name: path.replace(`/${RUN_FILE}`, ''), run, store };
}

/**
 * One at a time, since each may hold many pictures. A file that cannot be read gives an error in
 * its place, and does not stop the others.
 */
export async function* findRuns(
  given: readonly GivenFile[],
  depth = 0,
): AsyncGenerator<FoundRun | InputError> {
  const files = given.filter(([path]) => !path.includes('/') || !HIDDEN.test(path));
  const isLoose = (path: string): boolean =>
    !path.includes('/') && !OUTPUT.test(path) && stageKeyOf(path) === undefined;
  const candidates = files.filter(([path]) => RUN_OR_ZIP.test(path) || isLoose(path));
  const topOf = (path: string): string => path.slice(0, path.indexOf('/') + 1);
  const used = new Set(candidates.map(([path]) => topOf(path)));
  // The folders of a run that were dropped beside its run file belong to that file.
  const hasLooseRun = candidates.some(([path]) => !path.includes('/') && /\.jsonl$/i.test(path));
  for (const top of new Set(files.map(([path]) => topOf(path)))) {
    if (used.has(top) || (hasLooseRun && /^(stages|pictures|tables|charts)\/$/.test(top))) continue;
    yield new InputError(
      top
        ? `${top.slice(0, -1)} holds no finished run. Give the --out folder of a run that has ended.`
        : `There is no ${RUN_FILE} among these files. Choose it, or a ZIP file that Tidemark exported.`,
    );
  }
  for (const file of candidates) {
    try {
      yield* runsInFile(file, files, depth);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      yield error;
    }
  }
}
