import type { StageStore } from '../../core/host/platform.ts';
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
