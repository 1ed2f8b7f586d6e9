import type { PickedFile } from '../../lab/files.ts';

/** The files of a file input, with their paths if a folder was picked. */
export function pickedFiles(files: File[]): PickedFile[] {
  return files.map((file) => [file.webkitRelativePath || file.name, file]);
}
