import { type Remote, wrap } from 'comlink';
import { DeviceError } from '../../core/errors.ts';
import type {
  InferenceWorker,
  startInferenceWorker,
} from '../../lab/inference/inference-worker.ts';
import { openOwnSource, type OwnMethod } from '../own/own-source.ts';
import { freshId } from '../state/storage.ts';
import { MODELS_URL } from './background.ts';
import type { Compute } from './compute.svelte.ts';

/** An inference worker, whose calls fail if it dies instead of hanging. */
export class WorkerHandle {
  readonly compute: Compute;
  readonly #worker: Worker;
  readonly #remote: Promise<Remote<InferenceWorker>>;
  readonly #waiting = new Set<(error: Error) => void>();
  #death?: Error;
  #plugin?: { method: OwnMethod; loaded: Promise<void>; close(): void };

  constructor(compute: Compute) {
    const name = `inference-${freshId()}`;
    const die = (): void =>
      this.close(
        new DeviceError(
          'A worker stopped, most likely for lack of memory. Close other tabs, or choose a smaller model.',
        ),
      );
    this.compute = compute;
    this.#worker = new Worker(new URL('../../../workers/inference.ts', import.meta.url), {
      type: 'module',
      name,
    });
    this.#worker.addEventListener('error', die);
    this.#worker.addEventListener('message', ({ data }) => {
      if (data === 'locked') void navigator.locks.request(name, die);
    });
    const start = wrap<typeof startInferenceWorker>(this.#worker);
    const { backend, threads, batch, precision } = compute;
    this.#remote = start({ modelsUrl: MODELS_URL, backend, threads, batch, precision });
  }

  get alive(): boolean {
    return this.#death === undefined;
  }

  call<T>(work: (remote: Remote<InferenceWorker>) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#death) throw this.#death;
      this.#waiting.add(reject);
      this.#remote
        .then(work)
        .then(resolve, reject)
        .finally(() => this.#waiting.delete(reject));
    });
  }

  /** Gives the worker a user's own method, unless it has that one. Its sandbox ends with the worker. */
  loadPlugin(method: OwnMethod): Promise<void> {
    if (this.#plugin?.method === method) return this.#plugin.loaded;
    this.#plugin?.close();
    const { source, close } = openOwnSource(method);
    this.#plugin = { method, close, loaded: this.call((remote) => remote.loadPlugin(source)) };
    return this.#plugin.loaded;
  }

  /** Sends pause or cancel, and ignores the failure if the worker has died. */
  signal(send: (remote: Remote<InferenceWorker>) => Promise<void>): void {
    this.call(send).catch(() => undefined);
  }

  close(reason: Error): void {
    this.#death ??= reason;
    this.#worker.terminate();
    this.#plugin?.close();
    for (const reject of this.#waiting) reject(this.#death);
  }
}
