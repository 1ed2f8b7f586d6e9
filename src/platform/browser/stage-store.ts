import type { StageStore } from '../../core/host/platform.ts';
import type { OnProgress } from '../../core/progress.ts';
import { database, pairsOf, write } from './database.ts';

export async function readStage(key: string): Promise<Uint8Array | undefined> {
  return (await database()).get('stages', key);
}

/** The store that all runs share, noting what `run` uses of it. */
export function databaseStore(run: string): StageStore {
  return {
    get: (stage) =>
      write(async (opened) => {
        const transaction = opened.transaction(['stages', 'uses'], 'readwrite', {
          durability: 'relaxed',
        });
        const found = await transaction.objectStore('stages').get(stage);
        await Promise.all([
          found && transaction.objectStore('uses').put({ run, stage }),
          transaction.done,
        ]);
        return found;
      }),
    put: (stage, bytes, bulky) =>
      write(async (opened) => {
        const transaction = opened.transaction(['stages', 'uses', 'bulk'], 'readwrite', {
          durability: 'relaxed',
        });
        await Promise.all([
          // Copy the bytes, because IndexedDB would store a view's whole buffer.
          transaction.objectStore('stages').put(bytes.slice(), stage),
          bulky && transaction.objectStore('bulk').put(Date.now(), stage),
          transaction.objectStore('uses').put({ run, stage }),
          transaction.done,
        ]);
      }),
  };
}

/** Deletes the stages that no other run uses. */
export async function releaseStages(run: string): Promise<void> {
  const transaction = (await database()).transaction(['stages', 'uses', 'bulk'], 'readwrite');
  const uses = transaction.objectStore('uses');
  const used = await uses.getAll(pairsOf(run));
  await uses.delete(pairsOf(run));
  await Promise.all(
    used.map(async ({ stage }) => {
      if ((await uses.index('stage').count(stage)) === 0)
        await Promise.all(
          (['stages', 'bulk'] as const).map((name) => transaction.objectStore(name).delete(stage)),
        );
    }),
  );
  await transaction.done;
}

/** The pictures and latents that this browser computed. An imported run's have its id in front, and cannot be made again. */
async function spareKeys(): Promise<string[]> {
  return (await (await database()).getAllKeys('bulk')).filter((key) => !key.includes('/'));
}

/** The bytes that {@link freeSpareStages} would free. IndexedDB gives no sizes, so this reads them all. */
export async function measureSpareStages(onProgress: OnProgress): Promise<number> {
  const keys = await spareKeys();
  let bytes = 0;
  for (const [index, key] of keys.entries()) {
    bytes += (await readStage(key))?.length ?? 0;
    await onProgress((index + 1) / keys.length);
  }
  return bytes;
}

/** Deletes what a full disk would evict. Scores, metrics and feature vectors stay. */
export async function freeSpareStages(): Promise<void> {
  const keys = await spareKeys();
  const transaction = (await database()).transaction(['stages', 'bulk'], 'readwrite');
  const stores = [transaction.objectStore('stages'), transaction.objectStore('bulk')];
  await Promise.all([
    ...keys.flatMap((key) => stores.map((store) => store.delete(key))),
    transaction.done,
  ]);
}
