import type { ModelFile } from './files.ts';

export interface StoredFile {
  /** Bytes that are in the store. */
  stored: number;
  /** Tells whether the server still has the file that the stored part came from. */
  validator?: string;
  /** SHA-256. Set once the file is whole and checked. */
  digest?: string;
}

export interface ListedFile {
  size?: number;
  sha256?: string;
}

/** What is kept of one repository, address or imported folder. */
export interface Manifest {
  version: 1;
  source: string;
  /** The commit that every file comes from, and its files, if the server says. */
  listing?: { revision: string; files: Record<string, ListedFile> };
  /** Where there is no listing: the commit that the headers of the first file named. */
  commit?: string;
  files: Record<string, StoredFile>;
  /** Paths that the source was found not to have. */
  absent: string[];
  /** Facts about the model or dataset that can be read without opening it. Set once all its files are stored. */
  summary?: unknown;
}

/** Large files, written piece by piece: IndexedDB in a browser, a folder in Node. */
export interface FileStore {
  /** Every source's manifest. The name is that of the IndexedDB store, and of `shelf.json` in Node. */
  shelves(): Promise<Manifest[]>;
  save(manifest: Manifest): Promise<void>;
  write(source: string, path: string, offset: number, bytes: Uint8Array): Promise<void>;
  /** SHA-256 of what is stored, read afresh. */
  digest(source: string, path: string, onRead: (bytes: number) => void): Promise<string>;
  /** Reading the file throws a `CorruptionError` if it has changed. */
  open(
    source: string,
    path: string,
    file: Required<Pick<StoredFile, 'stored' | 'digest'>>,
  ): ModelFile;
  /** One file's content, or with no path all of the source's files and its manifest. */
  remove(source: string, path?: string): Promise<void>;
  /** Free bytes. */
  room(): Promise<number>;
}

export interface HubSettings {
  /** The Hugging Face Hub, or a mirror of it. */
  endpoint?: string;
  /** For gated and private repositories. It is sent to the endpoint alone. */
  token?: string;
  /** A folder that serves TrustMark's files in place of Adobe's host. They are checked by the same hashes. */
  trustmarkUrl?: string;
}

export interface TransferProgress {
  path: string;
  phase: 'waiting' | 'transferring' | 'checking';
  loaded: number;
  total?: number;
  /** While waiting: the whole seconds until the next try. They are reported once a second, down to 0. */
  secondsLeft?: number;
  /** While waiting: whether the server's rate limit is the cause. */
  rateLimited?: boolean;
}

/** Allows downloads, and follows them. Where it is absent, only stored files are used. */
export interface Transfers extends HubSettings {
  signal?: AbortSignal;
  onProgress?: (progress: TransferProgress) => void;
}
