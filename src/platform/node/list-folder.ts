import { readdir, realpath, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';

const isHidden = (path: string): boolean => /(^|\/)\./.test(path);

/**
 * The paths in a folder and in the folders below it. Links are followed last, and only to what has no
 * path yet, so that no file comes twice and no loop is entered.
 */
export async function listFolder(
  folder: string,
  onRepeat?: (link: string, target: string) => void,
): Promise<string[]> {
  const root = await realpath(folder);
  const paths: string[] = [];
  const links: string[] = [];
  /** By real path. A hidden file is left out, since git-annex and DVC link to their stores. */
  const listed = new Map<string, string>();

  async function add(path: string, real: string, isFolder: boolean): Promise<void> {
    const first = listed.get(real);
    if (first !== undefined) return onRepeat?.(path, first);
    if (!isHidden(path)) listed.set(real, path);
    paths.push(path);
    if (isFolder) await enter(`${path}/`, real);
  }

  async function enter(prefix: string, real: string): Promise<void> {
    const entries = await readdir(real, { withFileTypes: true });
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = prefix + entry.name;
      if (entry.isSymbolicLink()) links.push(path);
      else await add(path, join(real, entry.name), entry.isDirectory());
    }
  }

  await enter('', root);
  // The list grows as linked folders are entered.
  for (const link of links) {
    const real = await realpath(join(root, link)).catch(() => undefined);
    if (real === undefined || isHidden(link)) paths.push(link);
    else if (join(root, sep).startsWith(join(real, sep))) onRepeat?.(link, '');
    else await add(link, real, (await stat(real)).isDirectory());
  }
  return paths;
}
