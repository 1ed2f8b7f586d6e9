import { type DBSchema, type IDBPDatabase, openDB } from 'idb';
import { messageOf, QuotaError, TidemarkError } from '../../core/errors.ts';
import { lazy } from '../../core/queue.ts';

/** Raise this with a migration in `upgrade`, and a test that opens a database of each older version. */
const VERSION = 1;

interface Schema extends DBSchema {
  stages: { key: string; value: Uint8Array };
  /** Which run uses which stage, so that deleting a run frees only the stages that no other run uses. */
  uses: {
    key: [run: string, stage: string];
    value: { run: string; stage: string };
    indexes: { stage: string };
  };
  /** When each picture and latent was stored, so that the oldest can make room. */
  bulk: { key: string; value: number; indexes: { time: number } };
  runs: { key: string; value: { id: string } };
  samples: { key: [run: string, sample: number]; value: unknown };
  shelves: { key: string; value: { source: string } };
  chunks: {
    key: [file: string, offset: number];
    value: { bytes: Uint8Array<ArrayBuffer>; checksum: string };
  };
  keys: { key: string; value: { id: string } };
}

export type Database = IDBPDatabase<Schema>;

export const database = lazy(async (): Promise<Database> => {
  try {
    const opened: Database = await openDB<Schema>('tidemark', VERSION, {
      upgrade(fresh) {
        for (const name of ['stages', 'samples', 'chunks'] as const) fresh.createObjectStore(name);
        for (const name of ['runs', 'keys'] as const)
          fresh.createObjectStore(name, { keyPath: 'id' });
        fresh.createObjectStore('bulk').createIndex('time', '');
        fresh.createObjectStore('shelves', { keyPath: 'source' });
        fresh
          .createObjectStore('uses', { keyPath: ['run', 'stage'] })
          .createIndex('stage', 'stage');
      },
      blocking: () => opened.close(),
    });
    return opened;
  } catch (error) {
    throw new TidemarkError(
      `The browser's storage cannot be opened (${messageOf(error)}). Allow site data for this page, then reload it.`,
    );
  }
});

/** The range of all two-part keys that start with this value. */
export function pairsOf(first: string): IDBKeyRange {
  return IDBKeyRange.bound([first], [first, []]);
}

/** Drops the oldest third of the pictures and latents, which can be made again. False if there are none. */
async function makeRoom(): Promise<boolean> {
  const transaction = (await database()).transaction(['stages', 'bulk'], 'readwrite');
  const stages = transaction.objectStore('stages');
  const bulk = transaction.objectStore('bulk');
  const keys = await bulk.index('time').getAllKeys();
  await Promise.all([
    ...keys
      .slice(0, Math.ceil(keys.length / 3))
      .flatMap((key) => [stages.delete(key), bulk.delete(key)]),
    transaction.done,
  ]);
  return keys.length > 0;
}

/** Runs a write. If the disk is full, it evicts pictures and latents, but never results. */
export async function write<T>(work: (opened: Database) => Promise<T>): Promise<T> {
  for (;;) {
    try {
      return await work(await database());
    } catch (error) {
      if (!(error instanceof DOMException) || error.name !== 'QuotaExceededError') throw error;
      if (await makeRoom().catch(() => false)) continue;
      throw new QuotaError(
        "The browser's storage is full. Delete old runs or models, then continue.",
      );
    }
  }
}
