import { proxy, type Remote } from 'comlink';
import { CancelledError, messageOf } from '../../core/errors.ts';
import { BUNDLED } from '../../diffusion/catalogue.ts';
import type { Lane, Reporter } from '../../lab/lane.ts';
import type { BackendChoice } from '../../platform/browser/adapter.ts';
import { bench } from './bench.svelte.ts';
import { machine } from './compute.svelte.ts';
import { LaneHandle } from './lane-handle.ts';
import { closeLanes } from './pool.ts';

/** A page's own lane, for work outside a run. Cancelling or leaving the page ends the worker. */
export class Errand {
  /** From 0 to 1, while work is under way. */
  share = $state<number>();
  /** What is being done first, if anything. */
  task = $state<string>();
  error = $state<string>();
  #lane?: LaneHandle;

  constructor() {
    $effect(() => () => this.cancel());
  }

  get busy(): boolean {
    return this.share !== undefined;
  }

  /** Whether the worker that did the last work is still there. */
  get warm(): boolean {
    return this.#lane?.alive ?? false;
  }

  #laneFor(model: string, backend?: BackendChoice): LaneHandle {
    const compute = machine.computeFor('', backend);
    if (this.#lane?.compute.backend !== compute.backend) this.cancel();
    if (this.#lane?.alive) return this.#lane;
    // Two copies of a large model would not fit.
    if (!BUNDLED.includes(model) && bench.job)
      throw new Error(
        'A run is using the memory that this model needs. Wait for it, or cancel it.',
      );
    if (!BUNDLED.includes(model)) closeLanes();
    return (this.#lane = new LaneHandle(compute));
  }

  /** Undefined if it failed or was cancelled. */
  async run<T>(
    model: string,
    work: (lane: Remote<Lane>, report: Reporter) => Promise<T>,
    backend?: BackendChoice,
  ): Promise<T | undefined> {
    [this.share, this.task, this.error] = [0, undefined, undefined];
    const report: Reporter = proxy(
      (share, task) => void (this.busy && ([this.share, this.task] = [share, task])),
    );
    try {
      return await this.#laneFor(model, backend).call((lane) => work(lane, report));
    } catch (error) {
      if ((error as Error).name === 'DeviceError') this.cancel();
      if (!(error instanceof CancelledError)) this.error = messageOf(error);
      return undefined;
    } finally {
      this.share = undefined;
    }
  }

  cancel(): void {
    this.#lane?.close(new CancelledError());
  }
}
