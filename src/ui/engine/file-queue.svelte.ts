import { type ProxyMethods, releaseProxy, type Remote } from 'comlink';
import { untrack } from 'svelte';
import { CancelledError, DeviceError, messageOf } from '../../core/errors.ts';
import type { OnProgress } from '../../core/progress.ts';
import type { Settings } from '../../core/settings/method.ts';
import type { PickedFile } from '../../lab/files.ts';
import type { InferenceWorker } from '../../lab/inference/inference-worker.ts';
import { ownPlugin } from '../own/own-plugin.svelte.ts';
import { WorkerTask } from './worker-task.svelte.ts';

export interface FileRow<R> {
  path: string;
  file: File;
  result?: R;
  error?: string;
}

/** What is done to each file, through a handle that is opened once for them all. */
export interface FileJob<R, H> {
  /** The model and the watermark. */
  session: Settings & { model: string };
  /** Whatever else decides the results. */
  options?: object;
  open(worker: Remote<InferenceWorker>, report: OnProgress): Promise<H>;
  run(handle: H, file: File, report: OnProgress): Promise<R>;
}

/** Typing does not start new work at every key. */
const TYPING_PAUSE_MS = 300;

/** A page's files and their results, which are kept while another page is shown. */
export class FileRows<R> {
  rows = $state<FileRow<R>[]>([]);
  /** The settings that the results belong to, as JSON. */
  settings = '';
}

/** An error that lies in the file goes into its row, and any other ends the work. */
async function fillIn<R>(row: FileRow<R>, result: Promise<R>): Promise<void> {
  try {
    row.result = await result;
  } catch (error) {
    if (error instanceof CancelledError || error instanceof DeviceError) throw error;
    row.error = messageOf(error);
  }
}

/** Works through a page's files one at a time, and again whenever its settings change. */
export class FileQueue<R, H extends ProxyMethods = ProxyMethods> {
  readonly workerTask = new WorkerTask();
  readonly #kept: FileRows<R>;
  readonly #job: () => FileJob<R, H> | undefined;
  #isShown = true;

  /** `job` gives undefined while the settings are incomplete. */
  constructor(kept: FileRows<R>, job: () => FileJob<R, H> | undefined) {
    this.#kept = kept;
    this.#job = job;
    $effect(() => {
      const settings = JSON.stringify([job(), ownPlugin.neededBy(job()?.session)?.id]);
      if (settings !== kept.settings) untrack(() => this.#forgetResults(settings));
      const timer = setTimeout(() => this.work(), TYPING_PAUSE_MS);
      return () => clearTimeout(timer);
    });
    $effect(() => () => (this.#isShown = false));
  }

  get rows(): FileRow<R>[] {
    return this.#kept.rows;
  }

  get waiting(): FileRow<R>[] {
    return this.rows.filter(({ result, error }) => !result && !error);
  }

  add(files: PickedFile[]): void {
    this.rows.push(...files.map(([path, file]) => ({ path, file })));
    void this.work();
  }

  /** Adds files of the site itself. `examples` has the address of each under the name to show. */
  async addExamples(examples: Record<string, string>): Promise<void> {
    try {
      for (const [name, address] of Object.entries(examples)) {
        const response = await fetch(address);
        if (!response.ok) throw new Error(`the host answered ${response.status}.`);
        this.add([[name, new File([await response.blob()], name)]]);
      }
    } catch (error) {
      this.workerTask.error = `The examples could not be loaded: ${messageOf(error)}`;
    }
  }

  clear(): void {
    this.#kept.rows = [];
  }

  #forgetResults(settings: string): void {
    this.#kept.settings = settings;
    this.#kept.rows = this.rows.map(({ path, file }) => ({ path, file }));
    this.workerTask.error = undefined;
    this.workerTask.interrupt();
  }

  async work(): Promise<void> {
    const job = this.#job();
    if (!job || !this.#isShown || this.workerTask.busy || this.waiting.length === 0) return;
    const { settings } = this.#kept;
    const isCurrent = (): boolean => this.#kept.settings === settings;
    await this.workerTask.run(job.session, async (worker, report) => {
      const handle = await job.open(worker, report);
      try {
        while (isCurrent() && this.waiting.length > 0) {
          const [row] = this.waiting;
          report(0);
          await fillIn(row, job.run(handle, row.file, report));
        }
      } finally {
        handle[releaseProxy]();
      }
    });
    if (!isCurrent()) await this.work();
  }
}
