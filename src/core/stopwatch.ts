export type Seconds = Record<string, number>;

export function addSeconds(a: Seconds = {}, b: Seconds = {}): Seconds {
  return Object.fromEntries(
    Object.keys({ ...a, ...b }).map((name) => [name, (a[name] ?? 0) + (b[name] ?? 0)]),
  );
}

/** Splits the time of work that runs in sequence among named stages. An inner stage is not counted twice. */
export class Stopwatch {
  #seconds: Seconds = {};
  #stage?: string;
  #since = 0;

  #switchTo(stage: string | undefined): string | undefined {
    const now = performance.now();
    const old = this.#stage;
    if (old) this.#seconds[old] = (this.#seconds[old] ?? 0) + (now - this.#since) / 1000;
    this.#stage = stage;
    this.#since = now;
    return old;
  }

  async time<T>(stage: string, work: () => T | Promise<T>): Promise<T> {
    const outer = this.#switchTo(stage);
    try {
      return await work();
    } finally {
      this.#switchTo(outer);
    }
  }

  /** The finished time of one stage since the last {@link take}. */
  secondsOf(stage: string): number {
    return this.#seconds[stage] ?? 0;
  }

  /** Returns the seconds of each stage since the last call, and resets them. */
  take(): Seconds {
    const taken = this.#seconds;
    this.#seconds = {};
    return taken;
  }
}
