import type { Networks } from '../../diffusion/networks.ts';

/** Passes of the denoiser that were really computed, and the time that they took. */
export interface TimedSteps {
  passes: number;
  seconds: number;
}

/**
 * Times a sample's steps, each with the decoding, attacks and storage that came before it. It leaves
 * out stored steps, the work of other models, and steps in which a network was loaded.
 */
export class StepTimer {
  readonly #networks?: Pick<Networks, 'passes' | 'stopwatch'>;
  #timed: TimedSteps = { passes: 0, seconds: 0 };
  #start?: { passes: number; loading: number; seconds: number };

  constructor(networks?: Pick<Networks, 'passes' | 'stopwatch'>) {
    this.#networks = networks;
  }

  #now(): { passes: number; loading: number; seconds: number } {
    return {
      passes: this.#networks?.passes ?? 0,
      loading: this.#networks?.stopwatch.secondsOf('loading') ?? 0,
      seconds: performance.now() / 1000,
    };
  }

  startStep(): void {
    this.#start = this.#now();
  }

  endStep(): void {
    const [start, end] = [this.#start, this.#now()];
    if (!start || end.passes <= start.passes || end.loading !== start.loading) return;
    this.#timed.passes += end.passes - start.passes;
    this.#timed.seconds += end.seconds - start.seconds;
  }

  /** Returns the steps timed since the last call, and resets the count. */
  take(): TimedSteps {
    const taken = this.#timed;
    this.#timed = { passes: 0, seconds: 0 };
    return taken;
  }
}
