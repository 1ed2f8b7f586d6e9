import { proxy, type Remote } from 'comlink';
import { CancelledError, messageOf } from '../../core/errors.ts';
import type { Lane } from '../../lab/lane.ts';
import { machine } from './compute.svelte.ts';
import { LaneHandle } from './lane-handle.ts';
import { closeLanes } from './pool.ts';

/** A page's own lane, for work outside a run. Cancelling or leaving the page ends the worker. */
export class Errand {
  /** From 0 to 1, while work is under way. */
  share = $state<number>();
  error = $state<string>();
  #lane?: LaneHandle;

  constructor() {
    $effect(() => () => this.cancel());
  }

  get busy(): boolean {
    return this.share !== undefined;
  }

  /** Undefined if it failed or was cancelled. */
  async run<T>(
    work: (lane: Remote<Lane>, report: (share: number) => void) => Promise<T>,
    { free = false } = {},
  ): Promise<T | undefined> {
    [this.share, this.error] = [0, undefined];
    // Two copies of a large model would not fit.
    if (free) closeLanes();
    if (!this.#lane?.alive) this.#lane = new LaneHandle(machine.computeFor(''));
    const report = proxy((share: number) => void (this.busy && (this.share = share)));
    try {
      return await this.#lane.call((lane) => work(lane, report));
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
