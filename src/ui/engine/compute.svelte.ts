import { countOf } from '../../core/formats/display.ts';
import type { PrecisionChoice } from '../../core/host/runtime.ts';
import { BUNDLED, CATALOGUE, DEFAULT_MODEL, VIDEO_MODEL } from '../../diffusion/catalogue.ts';
import {
  type AdapterFacts,
  type BackendChoice,
  chooseBackend,
  describeAdapter,
  findAdapter,
} from '../../platform/browser/adapter.ts';
import { recall, remember } from './preferences.ts';

/** How a run is spread over this machine. */
export interface Compute {
  backend: 'webgpu' | 'wasm';
  workers: number;
  threads: number;
  /** Unset if the runtime is to choose. */
  batch?: number;
  precision?: PrecisionChoice;
}

/** Seconds per denoiser pass on one worker, until a run here has given a measured figure. */
const GUESSES = {
  perModel: {
    [DEFAULT_MODEL]: { wasm: 0.05, webgpu: 0.008 },
    [VIDEO_MODEL]: { wasm: 0.25, webgpu: 0.02 },
    'google/ddpm-cifar10-32': { wasm: 0.3, webgpu: 0.02 },
  } as Partial<Record<string, { wasm: number; webgpu: number }>>,
  other: { wasm: 40, webgpu: 0.7 },
  software: 3,
};

class Machine {
  choice = $state<BackendChoice>(recall('backend', 'auto'));
  precision = $state<PrecisionChoice>(recall('precision', 'auto'));
  /** The batch size on WebGPU, if the user or a lack of memory has set one. */
  batch = $state<number>();
  adapter = $state<AdapterFacts>();
  readonly ready = findAdapter().then((found) => {
    this.adapter = found && describeAdapter(found);
    if (!found && this.choice === 'webgpu') this.choice = 'auto';
  });
  #secondsPerPass = $state(recall<Partial<Record<string, number>>>('paces', {}));

  choose(choice: BackendChoice): void {
    this.choice = choice;
    remember('backend', choice);
  }

  choosePrecision(precision: PrecisionChoice): void {
    this.precision = precision;
    remember('precision', precision);
  }

  offersHalves(choice = this.choice): boolean {
    return chooseBackend(choice, this.adapter) === 'webgpu' && Boolean(this.adapter?.halfPrecision);
  }

  /** A small network gains more from working on several samples at once than from more threads. */
  computeFor(model: string, choice = this.choice): Compute {
    const backend = chooseBackend(choice, this.adapter);
    const cores = Math.min(16, navigator.hardwareConcurrency);
    // The choice is remembered for a GPU that has it, and the menu says that it does not apply here.
    const precision =
      this.precision === 'fp16' && !this.offersHalves(choice) ? 'auto' : this.precision;
    if (backend === 'webgpu')
      return { backend, workers: 1, threads: 1, batch: this.batch, precision };
    const workers = BUNDLED.includes(model) ? Math.min(4, cores) : 1;
    const threads = crossOriginIsolated ? Math.floor(cores / workers) : 1;
    return { backend, workers, threads, precision };
  }

  describe({ backend, workers, threads }: Compute): string {
    if (backend === 'webgpu') return `WebGPU, ${this.adapter?.name}`;
    return `WebAssembly, ${countOf(workers * threads, 'thread')}`;
  }

  /** There is no guess for a model outside the catalogue, which may be of any size. */
  estimate(model: string, passes: number): { seconds?: number; measured: boolean } {
    const { backend, workers } = this.computeFor(model);
    const measured = this.#secondsPerPass[`${backend} ${model}`];
    if (measured === undefined && !CATALOGUE.some(({ id }) => id === model))
      return { measured: false };
    const slow = backend === 'webgpu' && this.adapter?.software;
    const guess = slow
      ? GUESSES.software
      : (GUESSES.perModel[model] ?? GUESSES.other)[backend] / workers;
    return { seconds: passes * (measured ?? guess), measured: measured !== undefined };
  }

  /** `seconds` leaves out the time of loading. */
  learn(model: string, { backend }: Compute, passes: number, seconds: number): void {
    const name = `${backend} ${model}`;
    // Other work weighs more in a short run, so its figure is too high. It serves only where there is no lower one.
    const isShort = passes < 500 && seconds < 120;
    if (passes === 0 || (isShort && GUESSES.perModel[model])) return;
    const ceiling = isShort ? (this.#secondsPerPass[name] ?? Infinity) : Infinity;
    this.#secondsPerPass[name] = Math.min(ceiling, seconds / passes);
    remember('paces', this.#secondsPerPass);
  }
}

export const machine = new Machine();
