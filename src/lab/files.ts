import { InputError } from '../core/errors.ts';
import { hashBytes } from '../core/formats/hash.ts';
import { checkFileSize } from '../core/formats/text.ts';
import type { Folder, ModelFile } from '../core/host/files.ts';

export async function bytesOfFile(file: File, limit: number): Promise<Uint8Array> {
  checkFileSize(file.size, limit);
  const buffer = await file.arrayBuffer().catch(() => {
    throw new InputError(
      'it could not be read. It may be a folder, or have moved. Choose it again.',
    );
  });
  return new Uint8Array(buffer);
}

/** A file that the user picked or dropped, with its path from the picked folder's own name on. */
export type PickedFile = [path: string, file: File];

export function blobFile(blob: Blob): ModelFile {
  const slice = async (start: number, end: number): Promise<Uint8Array> =>
    new Uint8Array(await blob.slice(start, end).arrayBuffer());
  return {
    size: blob.size,
    slice,
    bytes: () => slice(0, blob.size),
    digest: async () => hashBytes(await slice(0, blob.size)),
  };
}

export function pickedFolder(picked: PickedFile[]): Folder {
  const files = new Map(picked.map(([path, file]) => [path, blobFile(file)]));
  return {
    list: () => Promise.resolve([...files.keys()]),
    open: (path) => Promise.resolve(files.get(path)),
  };
}
