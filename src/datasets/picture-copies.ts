/** Files with the same content, which are one picture however many names it has. */

import { countOf } from '../core/formats/display.ts';
import type { SkippedFile } from './picture-folder.ts';

interface HashedFile {
  path: string;
  digest: string;
}

interface Pair {
  unmarked: HashedFile;
  marked: Map<string, HashedFile>;
}

/** Leaves out each pair that has a file of an earlier one, in the same role. */
export function withoutCopies<P extends Pair>(
  pairs: readonly P[],
): { distinct: P[]; copies: SkippedFile[]; note?: string } {
  const firsts = new Map<string, string>();
  const distinct: P[] = [];
  const copies: SkippedFile[] = [];
  let example: string | undefined;
  for (const pair of pairs) {
    const files = [pair.unmarked, ...pair.marked.values()].map(({ path, digest }, role) => ({
      path,
      key: `${role} ${digest}`,
    }));
    const copy = files.find(({ key }) => firsts.has(key));
    if (!copy) {
      for (const { key, path } of files) firsts.set(key, path);
      distinct.push(pair);
      continue;
    }
    const subject = copy === files[0] ? 'it' : `its marked file ${copy.path}`;
    copies.push({
      file: pair.unmarked.path,
      reason: `${subject} is identical to ${firsts.get(copy.key)}.`,
    });
    example ??= `${copy.path} and ${firsts.get(copy.key)}`;
  }
  const note =
    example &&
    `Identical files, such as ${example}, count as one sample, so ${countOf(copies.length, 'copy was', 'copies were')} left out.`;
  return { distinct, copies, note };
}

/** Such files stay in the run, since leaving out a failure to mark would raise the rates. */
export function unchangedFileNotes(pairs: readonly Pair[]): string[] {
  const unmarked = new Map(pairs.map(({ unmarked: { digest, path } }) => [digest, path]));
  return [...(pairs.at(0)?.marked.keys() ?? [])].flatMap((label) => {
    const same = pairs
      .flatMap(({ marked }) => marked.get(label) ?? [])
      .filter(({ digest }) => unmarked.has(digest));
    if (same.length === 0) return [];
    const [{ path, digest }] = same;
    const example =
      path === unmarked.get(digest)
        ? `${path}, which is given as both`
        : `${path} and ${unmarked.get(digest)}`;
    return same.length === pairs.length
      ? `Every marked file of ${label} is identical to an unmarked one, such as ${example}. Its rates compare the pictures with themselves, and say nothing of a mark.`
      : `${same.length} of the ${pairs.length} marked files of ${label} ${same.length === 1 ? 'is' : 'are'} identical to an unmarked one, such as ${example}. No detector can tell those apart.`;
  });
}
