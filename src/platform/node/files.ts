import { createHash, randomUUID } from 'node:crypto';
import { accessSync, constants, createReadStream, existsSync, mkdirSync } from 'node:fs';
import { open, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { InputError, messageOf } from '../../core/errors.ts';
import { checkFileSize } from '../../core/formats/text.ts';
import type { Folder, ModelFile } from '../../core/host/files.ts';
import { listFolder } from './list-folder.ts';

const REASONS: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file. Check the path.',
  EISDIR: 'this is a folder, not a file. Give the path of a file.',
  ENOTDIR: 'a part of this path is a file, not a folder. Choose another path.',
  EEXIST: 'a part of this path is a file, not a folder. Choose another path.',
  EACCES: 'permission is denied. Change its permissions or choose another path.',
  EROFS: 'the disk is read-only. Choose another path.',
  EPERM: 'permission is denied. Change its permissions or choose another path.',
  EDQUOT: 'your share of the disk is full. Free some space and run the command again.',
  ENOSPC: 'the disk is full. Free some space and run the command again.',
};

export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException | undefined)?.code ?? '';
}

export function explain(error: unknown): InputError {
  if (error instanceof InputError) return error;
  return new InputError(REASONS[codeOf(error)] ?? `${messageOf(error)}. Check the path.`);
}

export async function readLimited(path: string, maxBytes: number): Promise<Uint8Array> {
  try {
    checkFileSize((await stat(path)).size, maxBytes);
    return await readFile(path);
  } catch (error) {
    throw explain(error);
  }
}

/** Node reports a folder that cannot be made as missing, so its nearest parent is asked for the reason. */
export function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    let parent = path;
    while (!existsSync(parent) && parent !== dirname(parent)) parent = dirname(parent);
    if (codeOf(error) === 'ENOENT') accessSync(parent, constants.W_OK);
    throw error;
  }
}

/** Writes the whole file or nothing, so that an interrupted run never leaves half of one. */
export async function writeWhole(
  path: string,
  content: Uint8Array | string | AsyncIterable<Uint8Array>,
  mode?: number,
): Promise<void> {
  const partial = join(dirname(path), `.${randomUUID()}.part`);
  try {
    makeFolder(dirname(path));
    await writeFile(partial, content, { mode });
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => undefined);
    throw new InputError(`${path}: ${explain(error).message}`);
  }
}

export async function digestFile(path: string, onRead?: (bytes: number) => void): Promise<string> {
  const hash = createHash('sha256');
  const stream = createReadStream(path, { highWaterMark: 2 ** 22 });
  for await (const chunk of stream) {
    hash.update(chunk as Buffer);
    onRead?.(stream.bytesRead);
  }
  return hash.digest('hex');
}

export function diskFile(path: string, size: number): ModelFile {
  // `readFile` refuses more than 2 GiB.
  async function slice(start: number, end: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(end - start);
    const file = await open(path);
    try {
      for (let done = 0; done < bytes.length;) {
        const { bytesRead } = await file.read(
          bytes,
          done,
          Math.min(2 ** 30, bytes.length - done),
          start + done,
        );
        if (bytesRead === 0) throw new InputError('the file changed while it was read. Try again.');
        done += bytesRead;
      }
      return bytes;
    } finally {
      await file.close();
    }
  }
  return { size, path, slice, digest: () => digestFile(path), bytes: () => slice(0, size) };
}

export function folderFiles(folder: string): Folder {
  return {
    async open(path) {
      const found = await stat(join(folder, path)).catch(() => undefined);
      return found?.isFile() ? diskFile(join(folder, path), found.size) : undefined;
    },
    list: (onRepeat) => listFolder(folder, onRepeat),
  };
}

export async function openFile(path: string): Promise<ModelFile> {
  try {
    const file = diskFile(path, (await stat(path)).size);
    // A folder, or a file that may not be read, fails here and not in the middle of a run.
    await file.slice?.(0, Math.min(1, file.size));
    return file;
  } catch (error) {
    throw explain(error);
  }
}
