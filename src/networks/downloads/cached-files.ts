import { CancelledError, CorruptionError, InputError, QuotaError } from '../../core/errors.ts';
import { formatBytes } from '../../core/formats/display.ts';
import type {
  FileStore,
  ListedFile,
  Manifest,
  StoredFile,
  Transfers,
} from '../../core/host/file-store.ts';
import type { ModelFile, ModelFiles } from '../../core/host/files.ts';

/** Small, because IndexedDB has failed on values near 127 MiB, and closing the tab loses the unsaved chunk. */
export const CHUNK_BYTES = 8 * 2 ** 20;

/** Writes one file into the store. */
export interface FileWriter {
  readonly entry: StoredFile;
  /** Empties the file. */
  restart(): Promise<void>;
  /** Appends a stream, leaving out its first `skip` bytes. If it breaks, what came is kept. */
  append(
    stream: AsyncIterable<Uint8Array>,
    total: number | undefined,
    skip?: number,
  ): Promise<void>;
}

/** Where a manifest's files come from. */
export interface FileSource {
  absences?: { explain(manifest: Manifest): string | undefined };
  /** Writes the rest of the file. Returns its expected size and hash, or undefined if there is no such file. */
  fill(path: string, writer: FileWriter, manifest: Manifest): Promise<ListedFile | undefined>;
  /** Whether a whole stored file differs from what the source publishes. It may make requests. */
  isOutdated?(path: string, file: StoredFile): Promise<boolean>;
}

/** Sizes and hashes that are known beforehand, by path. */
export type ExpectedFiles = Partial<Record<string, ListedFile>>;

/** Whether a file has the size and the hash that are known for it, if any are. */
export function matches(
  { stored, digest }: StoredFile,
  { size, sha256 }: ListedFile = {},
): boolean {
  return (size ?? stored) === stored && (sha256 ?? digest) === digest;
}

export async function findManifest(store: FileStore, source: string): Promise<Manifest> {
  const found = (await store.shelves()).find((manifest) => manifest.source === source);
  return found ?? { version: 1, source, files: {}, absent: [] };
}

/** A source's files from the store. Each is fetched and checked when it is first opened. */
export class CachedFiles implements ModelFiles {
  readonly manifest: Manifest;
  readonly #store: FileStore;
  readonly #fileSource?: FileSource;
  readonly #transfers: Transfers;
  readonly #expected: ExpectedFiles;
  /** The paths that need no second check. */
  readonly #checked = new Set<string>();

  constructor(
    store: FileStore,
    manifest: Manifest,
    fileSource?: FileSource,
    transfers: Transfers = {},
    expected: ExpectedFiles = {},
  ) {
    this.manifest = manifest;
    this.#store = store;
    this.#fileSource = fileSource;
    this.#transfers = transfers;
    this.#expected = expected;
  }

  async #discard(path: string): Promise<void> {
    this.manifest.files[path] = { stored: 0 };
    this.manifest.summary = undefined;
    await this.#store.save(this.manifest);
    await this.#store.remove(this.manifest.source, path);
  }

  #report(path: string, phase: 'transferring' | 'checking', loaded: number, total?: number): void {
    if (this.#transfers.signal?.aborted) throw new CancelledError();
    this.#transfers.onProgress?.({ path, phase, loaded, total });
  }

  async #append(
    path: string,
    stream: AsyncIterable<Uint8Array>,
    total: number | undefined,
    skip: number,
  ): Promise<void> {
    const entry = this.manifest.files[path];
    const needed = (total ?? 0) - entry.stored;
    const room = await this.#store.room();
    if (needed > room) {
      throw new QuotaError(
        `${path} needs ${formatBytes(needed)} more, but there is room for ${formatBytes(room)}. Delete other models or runs, or use the pocket model.`,
      );
    }
    const chunk = new Uint8Array(CHUNK_BYTES);
    let filled = 0;
    const flush = async (): Promise<void> => {
      const bytes = chunk.subarray(0, filled);
      filled = 0;
      await this.#store.write(this.manifest.source, path, entry.stored, bytes);
      entry.stored += bytes.length;
      await this.#store.save(this.manifest);
    };
    try {
      for await (const piece of stream) {
        let at = Math.min(skip, piece.length);
        for (skip -= at; at < piece.length;) {
          const part = piece.subarray(at, at + CHUNK_BYTES - filled);
          chunk.set(part, filled);
          at += part.length;
          filled += part.length;
          if (filled === CHUNK_BYTES) await flush();
        }
        this.#report(path, 'transferring', entry.stored + filled, total);
      }
    } finally {
      if (filled > 0 || entry.stored === 0) await flush();
    }
  }

  async #fetch(path: string): Promise<void> {
    const { manifest } = this;
    if (!this.#fileSource)
      throw new InputError(`${path} is not stored here. Get it on the Models page first.`);
    manifest.files[path] ??= { stored: 0 };
    const writer: FileWriter = {
      get entry() {
        return manifest.files[path];
      },
      restart: () => this.#discard(path),
      append: (stream, total, skip = 0) => this.#append(path, stream, total, skip),
    };
    const wanted = await this.#fileSource.fill(path, writer, manifest);
    if (!wanted) return void manifest.absent.push(path);
    const { stored } = writer.entry;
    const digest = await this.#store.digest(manifest.source, path, (read) =>
      this.#report(path, 'checking', read, stored),
    );
    if (![wanted, this.#expected[path]].every((known) => matches({ stored, digest }, known))) {
      await this.#discard(path);
      throw new CorruptionError(
        `${path} arrived damaged: its size or checksum is not the published one. It was discarded; try again.`,
      );
    }
    writer.entry.digest = digest;
    this.#checked.add(path);
    await this.#store.save(manifest);
  }

  /** An earlier download may have had less to check a file against than this one has. */
  async #discardIfWrong(path: string): Promise<void> {
    const file = this.manifest.files[path] as StoredFile | undefined;
    if (!file?.digest || this.#checked.has(path)) return;
    const isWrong =
      !matches(file, this.#expected[path]) || (await this.#fileSource?.isOutdated?.(path, file));
    if (isWrong) await this.#discard(path);
    else this.#checked.add(path);
  }

  async open(path: string): Promise<ModelFile | undefined> {
    await this.#discardIfWrong(path);
    if (!this.manifest.files[path]?.digest && !this.manifest.absent.includes(path))
      await this.#fetch(path);
    const { stored = 0, digest } = this.manifest.files[path] ?? {};
    if (!digest) return undefined;
    const file = this.#store.open(this.manifest.source, path, { stored, digest });
    const slice = file.slice?.bind(file);
    const repair = async (error: unknown): Promise<never> => {
      if (!(error instanceof CorruptionError)) throw error;
      await this.#discard(path);
      throw new CorruptionError(
        `The stored copy of ${path} is damaged, and was discarded. Get the model again: only that file is fetched.`,
      );
    };
    return {
      ...file,
      digest: () => file.digest().catch(repair),
      bytes: () => file.bytes().catch(repair),
      slice: slice && ((start, end) => slice(start, end).catch(repair)),
    };
  }

  /** Puts the server's part in it into a complaint that files are missing. */
  explain(error: unknown): unknown {
    const isAboutAbsence =
      error instanceof InputError && /\b(is|are) missing\b/.test(error.message);
    const cause = isAboutAbsence && this.#fileSource?.absences?.explain(this.manifest);
    if (!cause) return error;
    const hasFiles = Object.values(this.manifest.files).some(({ digest }) => digest);
    return new InputError(hasFiles ? `${error.message} ${cause}` : cause);
  }

  /** Records that every file that the source needs has been read. */
  async finish(summary: unknown): Promise<void> {
    this.manifest.summary = summary;
    await this.#store.save(this.manifest);
  }
}
