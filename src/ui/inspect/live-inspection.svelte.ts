import { proxy, releaseProxy, type Remote } from 'comlink';
import type { OnProgress } from '../../core/progress.ts';
import type { Settings } from '../../core/settings/method.ts';
import type { InferenceWorker } from '../../lab/inference/inference-worker.ts';
import type {
  AttackedInspection,
  Inspection,
  InspectRequest,
} from '../../lab/inference/inspection.ts';
import type { InspectionHandle } from '../../lab/inference/picture-handles.ts';
import type { WorkerTask } from '../engine/worker-task.svelte.ts';

/** What is marked, and with which watermark. */
export interface InspectSubject {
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
  /** The picture that a worker holds, and its subject. */
  #loaded?: { key: string; worker: Remote<InferenceWorker>; picture: Remote<InspectionHandle> };
  #working = false;

  constructor(workerTask: WorkerTask, { showsSteps = false } = {}) {
    this.#showsSteps = showsSteps;
    this.#workerTask = workerTask;
  }

  shows(subject: InspectSubject, chain?: unknown[]): boolean {
    const key = JSON.stringify(subject);
    return this.#inspected === key && (!chain || this.#probed === key + JSON.stringify(chain));
  }

  request(subject: InspectSubject, chain: unknown[]): void {
    const wanted = { subject: JSON.stringify(subject), chain: JSON.stringify(chain) };
    const before = this.#wanted;
    const probing = this.#loaded?.key === before.subject;
    if (wanted.subject !== before.subject || wanted.chain !== before.chain) this.#wanted = wanted;
    if (wanted.subject !== before.subject || (probing && wanted.chain !== before.chain))
      this.#workerTask.interrupt();
    if (!this.#working) void this.#catchUp();
  }

  /** Ends the work, and the worker with it. */
  cancel(): void {
    this.#workerTask.cancel();
  }

  /** Runs `work` on the subject's picture, which is first made unless the worker holds it. */
  #withPicture<T>(
    key: string,
    work: (picture: Remote<InspectionHandle>, report: OnProgress) => Promise<T>,
  ): Promise<T | undefined> {
    const { experiment, request } = JSON.parse(key) as InspectSubject;
    return this.#workerTask.run(experiment, async (worker, report) => {
      if (this.#loaded?.key === key && this.#loaded.worker === worker)
        return work(this.#loaded.picture, report);
      this.#loaded?.picture[releaseProxy]();
      this.#loaded = undefined;
      const picture = await worker.inspect(experiment, request, report);
      this.#loaded = { key, worker, picture };
      return work(picture, report);
    });
  }

  async #inspect(key: string): Promise<boolean> {
    const inspection = await this.#withPicture(key, (picture) => picture.inspection);
    if (!inspection || key !== this.#wanted.subject) return false;
    this.inspection = inspection;
    this.expectations = undefined;
    this.#inspected = key;
    return true;
  }

  async #attack(key: string, chain: string): Promise<boolean> {
    const onAttacked = proxy((picture: Blob) => {
      this.attacked = picture;
    });
    const probe = await this.#withPicture(key, (picture, report) =>
      picture.probe(JSON.parse(chain), report, onAttacked),
    );
    if (!probe) return false;
    this.probe = probe;
    this.attacked = probe.picture;
    this.#probed = key + chain;
    return true;
  }

  async #decodeSteps(key: string): Promise<boolean> {
    this.expectations = await this.#withPicture(key, (picture, report) =>
      picture.expectations(report),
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
    if (this.#inspected !== subject) return this.#inspect(subject);
    return judged ? this.#decodeSteps(subject) : this.#attack(subject, chain);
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
