import type { Remote } from 'comlink';
import { messageOf } from '../../core/errors.ts';
import type { PickedFile } from '../../lab/files.ts';
import type { InferenceWorker } from '../../lab/inference/inference-worker.ts';
import type { ProgressCallback } from '../../lab/run-control.ts';
import { WorkerTask } from './worker-task.svelte.ts';

export interface FileRow<R> {
  path: string;
  file: File;
  result?: R;
  error?: string;
}

/** What is done to each file. `experiment` is opened first, if there is one. */
export interface FileJob<R> {
  model: string;
  experiment?: object;
  run(worker: Remote<InferenceWorker>, file: File, report: ProgressCallback): Promise<R>;
}

/** The user's files on a page that works through them one at a time. */
export class FileQueue<R> {
  rows = $state<FileRow<R>[]>([]);
  readonly workerTask = new WorkerTask();
  readonly #job: () => FileJob<R>;

  constructor(job: () => FileJob<R>) {
    this.#job = job;
  }

  get waiting(): FileRow<R>[] {
    return this.rows.filter(({ result, error }) => !result && !error);
  }

  add(files: PickedFile[]): void {
    this.rows.push(...files.map(([path, file]) => ({ path, file })));
    this.work();
  }

  /** Adds files of the site itself. `examples` has the address of each under the name to show. */
  async addExamples(examples: Record<string, string>): Promise<void> {
    try {
      for (const [name, address] of Object.entries(examples))
        this.add([[name, new File([await (await fetch(address)).blob()], name)]]);
    } catch (error) {
      this.workerTask.error = `The examples could not be loaded: ${messageOf(error)}`;
    }
  }

  clear(): void {
    this.rows = [];
  }

  /** Forgets every result, as the settings have changed. */
  restart(): void {
    this.rows = this.rows.map(({ path, file }) => ({ path, file }));
    this.workerTask.error = undefined;
    this.work();
  }

  work(): void {
    if (this.workerTask.busy || this.waiting.length === 0) return;
    const { model, experiment, run } = this.#job();
    void this.workerTask.run(model, async (worker, report) => {
      if (experiment) await worker.prepare(experiment, report);
      for (let row; (row = this.waiting.at(0));) {
        report(0);
        try {
          row.result = await run(worker, row.file, report);
        } catch (error) {
          if (['CancelledError', 'DeviceError'].includes((error as Error).name)) throw error;
          row.error = messageOf(error);
        }
      }
    });
  }
}
