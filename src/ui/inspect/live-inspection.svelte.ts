import { proxy } from 'comlink';
import type { Settings } from '../../core/settings/method.ts';
import type {
  Inspection,
  InspectRequest,
  AttackedInspection,
} from '../../lab/inference/inspector.ts';
import type { WorkerTask } from '../engine/worker-task.svelte.ts';

/** What is marked, and with which watermark. */
export interface Subject {
  experiment: Settings & { model: string };
  request: InspectRequest;
}

/**
 * Keeps a marked picture and its verdict up to date with a page's controls. A new attack leaves the
 * picture as it is, and work for settings that have changed again is dropped.
 */
export class LiveInspection {
  /** The latest results. They stay until newer ones replace them. */
  inspection = $state.raw<Inspection>();
  probe = $state.raw<AttackedInspection>();
  /** The attacked picture, which is ready before its verdict. */
  attacked = $state.raw<Blob>();
  /** What the model expected at each step. These are decoded last, and only if they are shown. */
  expectations = $state.raw<Blob[]>();
  readonly #showsSteps: boolean;
  readonly #workerTask: WorkerTask;
  /** These hold JSON, so that equal settings are equal strings. */
  #wanted = $state.raw({ subject: '', chain: '' });
  #inspected = $state<string>();
  #probed = $state<string>();
  /** The subject that the worker holds. */
  #loaded?: string;
  #working = false;

  constructor(workerTask: WorkerTask, { showsSteps = false } = {}) {
    this.#showsSteps = showsSteps;
    this.#workerTask = workerTask;
  }

  shows(subject: Subject, chain?: unknown[]): boolean {
    const key = JSON.stringify(subject);
    return this.#inspected === key && (!chain || this.#probed === key + JSON.stringify(chain));
  }

  request(subject: Subject, chain: unknown[]): void {
    const wanted = { subject: JSON.stringify(subject), chain: JSON.stringify(chain) };
    const before = this.#wanted;
    const probing = this.#loaded === before.subject;
    if (wanted.subject !== before.subject || wanted.chain !== before.chain) this.#wanted = wanted;
    if (wanted.subject !== before.subject || (probing && wanted.chain !== before.chain))
      this.#workerTask.interrupt();
    if (!this.#working) void this.#catchUp();
  }

  /** Ends the work, and the worker with it. */
  cancel(): void {
    this.#workerTask.cancel();
  }

  async #inspect(key: string): Promise<boolean> {
    const { experiment, request } = JSON.parse(key) as Subject;
    this.#loaded = undefined;
    const inspection = await this.#workerTask.run(experiment, (worker, report) =>
      worker.inspect(experiment, request, report),
    );
    if (!inspection || key !== this.#wanted.subject) return false;
    this.inspection = inspection;
    this.expectations = undefined;
    this.#loaded = this.#inspected = key;
    return true;
  }

  async #attack(key: string, chain: string): Promise<boolean> {
    const { experiment } = JSON.parse(key) as Subject;
    const onAttacked = proxy((picture: Blob) => void (this.attacked = picture));
    const probe = await this.#workerTask.run(experiment.model, (worker, report) =>
      worker.probe(JSON.parse(chain), report, onAttacked),
    );
    if (!probe) return false;
    this.probe = probe;
    this.attacked = probe.picture;
    this.#probed = key + chain;
    return true;
  }

  async #decodeSteps({ experiment }: Subject): Promise<boolean> {
    this.expectations = await this.#workerTask.run(experiment.model, (worker, report) =>
      worker.expectations(report),
    );
    return this.expectations !== undefined;
  }

  /** The next piece of work, if any is left. It gives false if it was stopped or failed. */
  #next(): Promise<boolean> | undefined {
    const { subject, chain } = this.#wanted;
    const judged = this.#inspected === subject && this.#probed === subject + chain;
    if (judged) this.attacked = this.probe?.picture;
    const lacksSteps = this.#showsSteps && this.inspection?.mechanism && !this.expectations;
    if (judged && !lacksSteps) return undefined;
    if (this.#loaded !== subject || !this.#workerTask.warm) return this.#inspect(subject);
    return judged
      ? this.#decodeSteps(JSON.parse(subject) as Subject)
      : this.#attack(subject, chain);
  }

  async #catchUp(): Promise<void> {
    this.#working = true;
    for (;;) {
      const wanted = this.#wanted;
      this.#workerTask.error = undefined;
      const done = await this.#next();
      if (done === undefined && wanted === this.#wanted) break;
      // A failure ends the work, unless the settings that caused it have changed meanwhile.
      if (done === false && (!this.#workerTask.warm || wanted === this.#wanted)) break;
    }
    this.#working = false;
  }
}
