import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { CorruptionError } from '../../core/errors.ts';
import type { FileStore, Manifest } from '../../core/host/file-store.ts';
import type { ModelFile } from '../../core/host/files.ts';
import { database, pairsOf, write } from './database.ts';

const keyOf = (source: string, path = ''): string => `${source}\n${path}`;

/** The browser's own hash is ten times as fast, but a page on plain HTTP lacks it. */
async function checksum(bytes: Uint8Array<ArrayBuffer>): Promise<string> {
  const subtle = crypto.subtle as SubtleCrypto | undefined;
  return bytesToHex(subtle ? new Uint8Array(await subtle.digest('SHA-256', bytes)) : sha256(bytes));
}

/** A file's chunks in order from the one at `offset`, one in memory at a time, each checked. */
async function* chunksOf(source: string, path: string, offset = 0): AsyncGenerator<Uint8Array> {
  const opened = await database();
  for (;;) {
    const chunk = await opened.get('chunks', [keyOf(source, path), offset]).catch(() => {
      throw new CorruptionError(path);
    });
    if (!chunk?.bytes.length) return;
    if ((await checksum(chunk.bytes)) !== chunk.checksum) throw new CorruptionError(path);
    yield chunk.bytes;
    offset += chunk.bytes.length;
  }
}

interface Chunk {
  offset: number;
  bytes: Uint8Array;
}

/** The chunk that holds a byte. Chunks differ in length where a download was interrupted. */
async function chunkAt(source: string, path: string, position: number): Promise<Chunk> {
  const key = keyOf(source, path);
  const { store } = (await database()).transaction('chunks');
  const cursor = await store.openKeyCursor(IDBKeyRange.bound([key, 0], [key, position]), 'prev');
  const offset = cursor?.key[1] ?? 0;
  for await (const bytes of chunksOf(source, path, offset)) {
    if (position < offset + bytes.length) return { offset, bytes };
    break;
  }
  throw new CorruptionError(path);
}

/** Reads parts of a file. It keeps the last chunk, in which the next part usually starts. */
function sliceReader(source: string, path: string): NonNullable<ModelFile['slice']> {
  let last: Chunk | undefined;
  return async (start, end) => {
    const part = new Uint8Array(end - start);
    for (let position = start; position < end;) {
      if (!last || position < last.offset || position >= last.offset + last.bytes.length)
        last = await chunkAt(source, path, position);
      const piece = last.bytes.subarray(position - last.offset, end - last.offset);
      part.set(piece, position - start);
      position += piece.length;
    }
    return part;
  };
}

export const databaseFileStore: FileStore = {
  shelves: async () => (await (await database()).getAll('shelves')) as Manifest[],
  save: (manifest) => write(async (opened) => void (await opened.put('shelves', manifest))),
  async write(source, path, offset, view) {
    const bytes = view.slice();
    const chunk = { bytes, checksum: await checksum(bytes) };
    await write((opened) => opened.put('chunks', chunk, [keyOf(source, path), offset]));
  },
  async digest(source, path, onRead) {
    const hash = sha256.create();
    let read = 0;
    try {
      for await (const chunk of chunksOf(source, path)) {
        hash.update(chunk);
        read += chunk.length;
        onRead(read);
      }
    } catch (error) {
      if (!(error instanceof CorruptionError)) throw error;
    }
    return bytesToHex(hash.digest());
  },
  open: (source, path, { stored, digest }) => ({
    size: stored,
    digest: () => Promise.resolve(digest),
    slice: sliceReader(source, path),
    async bytes() {
      const whole = new Uint8Array(stored);
      let filled = 0;
      for await (const chunk of chunksOf(source, path)) {
        if (filled + chunk.length <= stored) whole.set(chunk, filled);
        filled += chunk.length;
      }
      if (filled !== stored) throw new CorruptionError(path);
      return whole;
    },
  }),
  async remove(source, path) {
    const opened = await database();
    if (path !== undefined) return opened.delete('chunks', pairsOf(keyOf(source, path)));
    const transaction = opened.transaction(['shelves', 'chunks'], 'readwrite');
    const all = IDBKeyRange.bound([keyOf(source)], [keyOf(source, '\uffff')]);
    await Promise.all([
      transaction.objectStore('shelves').delete(source),
      transaction.objectStore('chunks').delete(all),
      transaction.done,
    ]);
  },
  async room() {
    const { quota = Infinity, usage = 0 } =
      (await (navigator.storage as StorageManager | undefined)?.estimate()) ?? {};
    return Math.max(0, quota - usage);
  },
};
