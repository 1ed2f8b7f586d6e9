import { capitalised } from '../../core/formats/display.ts';
import type { OnProgress } from '../../core/progress.ts';
import { Queue } from '../../core/queue.ts';
import { RunControl } from '../run-control.ts';

const REPORT_EVERY_MS = 150;

/** Runs a worker's tasks one at a time, and pauses or cancels them between their steps. */
export class TaskRunner {
  readonly control = new RunControl();
  readonly #queue = new Queue();
  #reportedAt = 0;
  #hasHadTask = false;

  /** Reports now and then, and stops here if the job is paused or cancelled. */
  step(report: () => void): Promise<void> {
    if (performance.now() - this.#reportedAt > REPORT_EVERY_MS) {
      this.#reportedAt = performance.now();
      report();
    }
    return this.control.checkpoint();
  }

  /** `work` makes a {@link step} whenever it tells its progress. */
  run<T>(work: (onProgress: OnProgress) => Promise<T>, report?: OnProgress): Promise<T> {
    this.#hasHadTask = true;
    return this.#queue.add(() => {
      this.control.reset();
      return work((share, task) => this.step(() => report?.(share, task && capitalised(task))));
    });
  }

  /** For work ahead of the first task. It is left out after one, and must end once `isWanted` is false. */
  runAhead(work: (isWanted: () => boolean) => Promise<void>): Promise<void> {
    const isWanted = (): boolean => !this.#hasHadTask;
    return this.#queue.add(async () => {
      if (isWanted()) await work(isWanted);
    });
  }
}
