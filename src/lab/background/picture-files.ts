import { zipSync } from 'fflate';
import { InputError, withErrorContext } from '../../core/errors.ts';
import { unzip } from '../../core/formats/zip.ts';
import { LIMITS } from '../../core/limits.ts';
import { mapSeries } from '../../core/queue.ts';
import { isHidden } from '../../datasets/picture-folder.ts';
import { markedNames } from '../../evaluation/session/embed-file.ts';
import { bytesOfFile, type PickedFile } from '../files.ts';

async function filesInZip(path: string, runStore: File): Promise<PickedFile[]> {
  const bytes = await bytesOfFile(runStore, LIMITS.zipBytes);
  const entries = Object.entries(unzip(bytes, (name) => !/[/\\]$/.test(name)));
  return entries.map(([name, content]) => [
    `${path.replace(/\.zip$/i, '')}/${name.replaceAll('\\', '/')}`,
    new File([content.slice()], name),
  ]);
}

/** What the user picked or dropped, with ZIP files unpacked and hidden files left out. */
export async function visibleFiles(picked: PickedFile[]): Promise<PickedFile[]> {
  const all = await mapSeries(picked, ([path, file]): PickedFile[] | Promise<PickedFile[]> =>
    /\.zip$/i.test(path) ? withErrorContext(path, () => filesInZip(path, file)) : [[path, file]],
  );
  const visible = all.flat().filter(([path]) => !isHidden(path));
  if (visible.length > 0) return visible;
  throw new InputError('There are only hidden files in it, or none. Choose a folder of pictures.');
}

/** The folders that all of the paths lie in, from the outermost on. */
export function commonFolders(paths: readonly string[]): string[] {
  const folders = paths[0].split('/').slice(0, -1);
  while (folders.length > 0 && !paths.every((path) => path.startsWith(`${folders.join('/')}/`)))
    folders.pop();
  return folders;
}

/** What the page asks of its worker about loose picture files. */
export const pictureFiles = {
  list: visibleFiles,
  markedNames,
  async zip(files: [path: string, content: Blob][]): Promise<Blob> {
    const entries = await mapSeries(files, async ([path, content]) => [
      path,
      new Uint8Array(await content.arrayBuffer()),
    ]);
    const bytes = zipSync(Object.fromEntries(entries), { level: 0 });
    return new Blob([bytes as Uint8Array<ArrayBuffer>], { type: 'application/zip' });
  },
};
