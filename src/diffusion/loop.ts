import type { Runtime, Terms, Vector } from '../core/host/runtime.ts';
import type { Conditioning } from './conditioner.ts';

/** Called after each step with the denoiser passes that it took. It may wait, or throw to cancel. */
export type Tick = (passes: number) => void | Promise<void>;

/** Keeps track of a loop's vectors on the device, so that none is left behind. */
export class Workspace {
  readonly #runtime: Runtime;
  readonly #live = new Set<Vector>();
  readonly #lasting: Vector[] = [];

  private constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  static async use<T>(runtime: Runtime, work: (space: Workspace) => Promise<T>): Promise<T> {
    const space = new Workspace(runtime);
    try {
      return await work(space);
    } finally {
      runtime.free([...space.#live, ...space.#lasting]);
    }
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
