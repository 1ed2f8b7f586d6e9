import type { Runtime, Terms, Vector } from '../core/host/runtime.ts';
import type { Tick } from '../core/progress.ts';
import type { Conditioning } from './conditioner.ts';

/** Keeps track of a loop's work on the device: its steps, and its vectors, so that none is left behind. */
export class LoopWorkspace {
  readonly #runtime: Runtime;
  readonly #live = new Set<Vector>();
  readonly #lasting: Vector[] = [];
  /** The last step that was queued, while it is not known to be done. */
  #queued?: { done: Promise<void>; report: () => unknown };

  private constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  static async use<T>(runtime: Runtime, work: (space: LoopWorkspace) => Promise<T>): Promise<T> {
    const space = new LoopWorkspace(runtime);
    try {
      const result = await work(space);
      await space.#reportQueued();
      return result;
    } finally {
      runtime.free([...space.#live, ...space.#lasting]);
    }
  }

  async #reportQueued(): Promise<void> {
    const step = this.#queued;
    this.#queued = undefined;
    await step?.done;
    await step?.report();
  }

  /**
   * Ends a step, and has `tick` called once the device has done it. A GPU is waited for one step
   * behind, so it is never idle, and never has more than two steps to finish.
   */
  async endStep(tick: Tick | undefined, passes: number): Promise<void> {
    const done = this.#runtime.finished?.();
    if (!done) return tick?.(passes);
    // If the loop is cancelled first, nobody waits for this, and a failure shows at the device's next use.
    done.catch(() => undefined);
    await this.#reportQueued();
    this.#queued = { done, report: () => tick?.(passes) };
  }

  adopt(vector: Vector): Vector {
    this.#live.add(vector);
    return vector;
  }

  upload(values: Float32Array): Vector {
    return this.adopt(this.#runtime.upload(values));
  }

  /** The copy stays until the work ends. */
  uploadConditioning(conditioning: Conditioning): Conditioning<Vector> {
    const entries = Object.entries(conditioning).map(([name, { shape, data }]) => {
      const vector = this.#runtime.upload(data);
      this.#lasting.push(vector);
      return [name, { shape, data: vector }] as const;
    });
    return Object.fromEntries(entries);
  }

  combine(terms: Terms): Vector {
    return this.adopt(this.#runtime.combine(terms));
  }

  keepOnly(kept: readonly Vector[]): void {
    const finished = [...this.#live].filter((vector) => !kept.includes(vector));
    for (const vector of finished) this.#live.delete(vector);
    this.#runtime.free(finished);
  }
}
