import type { Runtime, Terms, Vector } from '../core/host/runtime.ts';

/** Called after each step with the denoiser passes that it took. It may wait, or throw to cancel. */
export type Tick = (passes: number) => void | Promise<void>;

/** Keeps track of a loop's vectors on the device, so that none is left behind. */
export class Workspace {
  readonly #runtime: Runtime;
  readonly #live = new Set<Vector>();

  private constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  static async use<T>(runtime: Runtime, work: (space: Workspace) => Promise<T>): Promise<T> {
    const space = new Workspace(runtime);
    try {
      return await work(space);
    } finally {
      space.keepOnly([]);
    }
  }

  adopt(vector: Vector): Vector {
    this.#live.add(vector);
    return vector;
  }

  upload(values: Float32Array): Vector {
    return this.adopt(this.#runtime.upload(values));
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
