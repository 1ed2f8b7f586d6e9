import { countOf } from '../../core/formats/display.ts';
import type { Precision, PrecisionChoice } from '../../core/host/runtime.ts';
import { BUNDLED } from '../../diffusion/catalogue.ts';
import type { WeightsFormat } from '../../lab/background/denoiser-size.ts';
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

  precisionFor({ storedAs, isExport }: WeightsFormat, choice = this.choice): Precision {
    if (isExport) return storedAs;
    if (!this.offersHalves(choice)) return 'fp32';
    return this.precision === 'auto' ? storedAs : this.precision;
  }
}

export const machine = new Machine();
