import { proxy, type Remote } from 'comlink';
import { CancelledError, DeviceError, messageOf } from '../../core/errors.ts';
import type { OnProgress } from '../../core/progress.ts';
import type { Settings } from '../../core/settings/method.ts';
import { BUNDLED } from '../../diffusion/catalogue.ts';
import type { InferenceWorker } from '../../lab/inference/inference-worker.ts';
import type { BackendChoice } from '../../platform/browser/adapter.ts';
import { ownPlugin } from '../own/own-plugin.svelte.ts';
import { machine } from './compute.svelte.ts';
import { jobManager } from './job-manager.svelte.ts';
import { WorkerHandle } from './worker-handle.ts';
import { closeWorkers } from './worker-pool.ts';

/** A page's own worker, for work outside a run. Cancelling or leaving the page ends the worker. */
export class WorkerTask {
  /** From 0 to 1, while work is under way. */
  share = $state<number>();
  /** What is being done first, if anything. */
  task = $state<string>();
  error = $state<string>();
  #worker?: WorkerHandle;

  constructor() {
    $effect(() => () => this.cancel());
  }

  get busy(): boolean {
    return this.share !== undefined;
  }

  /** Whether the worker that did the last work is still there. */
  get warm(): boolean {
    return this.#worker?.alive ?? false;
  }

  #workerFor(model: string, backend?: BackendChoice): WorkerHandle {
    const compute = machine.computeFor('', backend);
    if (JSON.stringify(this.#worker?.compute) !== JSON.stringify(compute)) this.cancel();
    if (this.#worker?.alive) return this.#worker;
    // Two copies of a large model would not fit.
    if (!BUNDLED.includes(model) && jobManager.job)
      throw new Error(
        'A run is using the memory that this model needs. Wait for it, or cancel it.',
      );
    if (!BUNDLED.includes(model)) closeWorkers();
    this.#worker = new WorkerHandle(compute);
    return this.#worker;
  }

  /** `subject` is a model, or settings whose plugin is then loaded. Undefined if it failed or was cancelled. */
  async run<T>(
    subject: string | (Settings & { model: string }),
    work: (worker: Remote<InferenceWorker>, report: OnProgress) => Promise<T>,
    backend?: BackendChoice,
  ): Promise<T | undefined> {
    this.share = 0;
    this.task = undefined;
    this.error = undefined;
    const report: OnProgress = proxy((share, task) => {
      if (!this.busy) return;
      this.share = share;
      this.task = task;
    });
    try {
      const settings = typeof subject === 'string' ? { model: subject } : subject;
      const handle = this.#workerFor(settings.model, backend);
      const plugin = ownPlugin.neededBy(settings);
      if (plugin) await handle.loadPlugin(plugin.method);
      return await handle.call((worker) => work(worker, report));
    } catch (error) {
      if (error instanceof DeviceError) this.cancel();
      if (!(error instanceof CancelledError)) this.error = messageOf(error);
      return undefined;
    } finally {
      this.share = undefined;
    }
  }

  /** Stops the work at its next step, and keeps the worker with its model. */
  interrupt(): void {
    if (this.busy) this.#worker?.signal((worker) => worker.cancel());
  }

  cancel(): void {
    this.#worker?.close(new CancelledError());
  }
}
