import type { OnProgress } from '../../core/progress.ts';
import { freeSpareStages, measureSpareStages } from '../../platform/browser/stage-store.ts';
import { RunControl } from '../run-control.ts';

/** The space that the runs' pictures and latents take in this browser. */
export class StageSpace {
  readonly #control = new RunControl();

  measure(report: OnProgress): Promise<number> {
    this.#control.reset();
    return measureSpareStages((share) => {
      void report(share);
      return this.#control.checkpoint();
    });
  }

  cancel(): void {
    this.#control.cancel();
  }

  free(): Promise<void> {
    return freeSpareStages();
  }
}
