import { expose } from 'comlink';
import { InferenceWorker } from '../src/lab/inference/inference-worker.ts';

// A browser that kills a worker tells no one, but it frees the worker's locks.
const locks = navigator.locks as LockManager | undefined;
void locks?.request(self.name, () => {
  postMessage('locked');
  return new Promise(() => undefined);
});

expose(new InferenceWorker());
