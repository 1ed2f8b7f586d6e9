import { wrap } from 'comlink';

/** Calls a function of worker.ts in a fresh worker. */
globalThis.inWorker = async (name, ...given) => {
  const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
  const call = wrap(worker)[name];
  return call(...given).finally(() => worker.terminate());
};
