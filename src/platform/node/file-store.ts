import { constants } from 'node:fs';
import { mkdir, open, readdir, readFile, rm, stat, statfs } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { CorruptionError, InputError, QuotaError } from '../../core/errors.ts';
import { hashOf } from '../../core/formats/hash.ts';
import type { FileStore, Manifest } from '../../core/host/file-store.ts';
import { codeOf, digestFile, diskFile, explain, writeWhole } from './files.ts';

/** Each source has a folder in `root/v1`, laid out like the source so that the runtime can read it in place. */
export function folderFileStore(root: string): FileStore {
  const base = join(root, 'v1');
  const folderOf = (source: string): string => join(base, hashOf(source).slice(0, 24));
  const pathOf = (source: string, path: string): string => join(folderOf(source), 'files', path);
  return {
    async shelves() {
      const read = (name: string): Promise<Manifest[]> =>
        readFile(join(base, name, 'shelf.json'), 'utf8')
          .then((text) => [JSON.parse(text) as Manifest])
          .catch(() => []);
      return (await Promise.all((await readdir(base).catch(() => [])).map(read))).flat();
    },
    save: (manifest) =>
      writeWhole(join(folderOf(manifest.source), 'shelf.json'), JSON.stringify(manifest)),
    async write(source, path, offset, bytes) {
      try {
        await mkdir(dirname(pathOf(source, path)), { recursive: true });
        const file = await open(pathOf(source, path), constants.O_WRONLY | constants.O_CREAT);
        await file.write(bytes, 0, bytes.length, offset).finally(() => file.close());
      } catch (error) {
        const message = `${root}: ${explain(error).message} TIDEMARK_CACHE moves this folder.`;
        throw codeOf(error) === 'ENOSPC' ? new QuotaError(message) : new InputError(message);
      }
    },
    digest: (source, path, onRead) => digestFile(pathOf(source, path), onRead),
    open(source, path, { stored, digest }) {
      const file = diskFile(pathOf(source, path), stored);
      const checkSize = async (): Promise<void> => {
        const found = await stat(pathOf(source, path)).catch(() => undefined);
        if (found?.size !== stored) throw new CorruptionError(path);
      };
      const check = async (): Promise<string> => {
        await checkSize();
        if ((await file.digest()) !== digest) throw new CorruptionError(path);
        return digest;
      };
      let checked: Promise<string> | undefined;
      const checkOnce = (): Promise<string> => (checked ??= check());
      return {
        ...file,
        digest: checkOnce,
        bytes: () => checkOnce().then(() => file.bytes()),
      };
    },
    remove: (source, path) =>
      rm(path ? pathOf(source, path) : folderOf(source), { recursive: true, force: true }),
    async room() {
      await mkdir(base, { recursive: true }).catch(() => undefined);
      return statfs(base).then(
        ({ bavail, bsize }) => bavail * bsize,
        () => Infinity,
      );
    },
  };
}
