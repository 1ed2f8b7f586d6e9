import { expose } from 'comlink';
import { startInferenceWorker } from '../src/lab/inference/inference-worker.ts';

// No event fires when a browser kills a worker, but its locks are freed, so the page waits for this one.
const locks = navigator.locks as LockManager | undefined;
void locks?.request(self.name, () => {
  postMessage('locked');
  return new Promise(() => undefined);
});

expose(startInferenceWorker);
