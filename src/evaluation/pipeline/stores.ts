import type { StageStore } from '../../core/host/platform.ts';

export const noStore: StageStore = {
  get: () => Promise.resolve(undefined),
  put: () => Promise.resolve(),
};

/** A store in memory. It evicts the oldest pictures and latents once they exceed `limit` bytes. */
export function memoryStore(limit = 512 * 2 ** 20): StageStore {
  const results = new Map<string, Uint8Array>();
  const bulk = new Map<string, Uint8Array>();
  let held = 0;
  return {
    get: (key) => Promise.resolve(results.get(key) ?? bulk.get(key)),
    put(key, bytes, bulky) {
      if (bulky && !bulk.has(key)) held += bytes.length;
      (bulky ? bulk : results).set(key, new Uint8Array(bytes));
      for (const [old, { length }] of bulk) {
        if (held <= limit) break;
        held -= length;
        bulk.delete(old);
      }
      return Promise.resolve();
    },
  };
}
