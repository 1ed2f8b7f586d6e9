import { at, InputError } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import type { Folder, Platform } from '../core/platform.ts';
import { checkFileSize } from '../core/text.ts';
import { IMPORTED } from '../diffusion/catalogue.ts';
import { findShelf, ShelfFiles } from '../diffusion/store/shelf-files.ts';

/** A folder that was copied into a browser, or one on disk. */
export async function openFolder(path: string, platform: Platform): Promise<Folder> {
  const shelf = path.startsWith(IMPORTED) ? await findShelf(platform.files, path) : undefined;
  const stored = shelf?.summary ? new ShelfFiles(platform.files, shelf) : undefined;
  const folder = stored
    ? {
        open: (name: string) => stored.open(name),
        list: () => Promise.resolve(Object.keys(stored.shelf.files)),
      }
    : await platform.folder(path);
  if (folder) return folder;
  throw new InputError(
    'there is no such folder here. Check the path, or in the page load the images again.',
  );
}

/** Files in the order of their names, with 2 before 10. */
export async function imagesIn(folder: Folder): Promise<string[]> {
  const { compare } = new Intl.Collator('en', { numeric: true });
  return (await folder.list())
    .filter((name) => /(^|\/)[^./][^/]*\.(png|jpe?g|webp|gif|avif)$/i.test(name))
    .sort(compare);
}

export async function readImageFile(folder: Folder, name: string): Promise<Uint8Array> {
  const file = await folder.open(name);
  if (!file) throw new InputError(`${name} cannot be read. Restore it.`);
  at(name, () => checkFileSize(file.size, LIMITS.imageBytes));
  return file.bytes();
}
