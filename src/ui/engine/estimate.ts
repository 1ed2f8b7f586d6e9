/** How long a run will take: from the pace that was measured here, or else from the model's size. */

import type { DenoiserSize } from '../../lab/background/denoiser-size.ts';
import { machine } from './compute.svelte.ts';
import { recall } from './preferences.ts';

/** The recent steps of one model, on one device, in one precision and at one size. */
export interface Pace {
  /** See {@link paceKey}. */
  key: string;
  positions: number;
  passes: number;
  /** Of the whole machine, so two workers side by side count half each. */
  seconds: number;
}

/** Seconds for each parameter and position of the latent. WebAssembly's is for one thread. */
const GUESSES = { wasm: 5e-12, software: 3e-10, fp16: 1.5e-13, fp32: 3e-13 };
/** What a pass takes on a GPU, however small it is. */
const GPU_OVERHEAD_SECONDS = 0.006;

export function paceKey(size: DenoiserSize, choice = machine.choice): string {
  const compute = machine.computeFor(size.model, choice);
  const precision = machine.precisionFor(size, choice);
  return JSON.stringify([size.model, size.parameters, machine.describe(compute), precision]);
}

export function storedPaces(): Pace[] {
  const { version, paces } = recall<{ version?: number; paces?: (Pace | null)[] }>('steps', {});
  if (version !== 1 || !Array.isArray(paces)) return [];
  return paces.filter((pace): pace is Pace => Number(pace && pace.seconds / pace.passes) > 0);
}

function measuredPace(size: DenoiserSize, backend: string): number | undefined {
  const key = paceKey(size);
  const distance = ({ positions }: Pace): number => Math.abs(Math.log(positions / size.positions));
  const paces = storedPaces();
  const nearest = paces
    .filter((pace) => pace.key === key)
    .sort((a, b) => distance(a) - distance(b))
    .at(0);
  if (nearest) return (nearest.seconds / nearest.passes) * (size.positions / nearest.positions);
  // Release 0.2 kept one figure for a backend and a model. It had no choice of precision.
  const released = recall<Record<string, number>>('paces', {})[`${backend} ${size.model}`];
  const isUsual = backend === 'wasm' || machine.precision === 'auto';
  return released > 0 && isUsual ? released * (size.positions / size.ownPositions) : undefined;
}

/** For `passes` of the denoiser, which are spread evenly over `samples`. */
export function estimate(
  size: DenoiserSize,
  passes: number,
  samples: number,
): { seconds: number; measured: boolean } {
  const { backend, workers, threads } = machine.computeFor(size.model);
  const work = size.parameters * size.positions;
  const gpu = machine.adapter?.software ? 'software' : machine.precisionFor(size);
  const guess =
    backend === 'wasm'
      ? (work * GUESSES.wasm) / (workers * threads)
      : work * GUESSES[gpu] + GPU_OVERHEAD_SECONDS;
  const measured = measuredPace(size, backend);
  // A worker takes a whole sample, so some stand idle in the last round.
  const slots = workers * Math.ceil(samples / workers);
  return {
    seconds: (passes * (measured ?? guess) * slots) / samples,
    measured: measured !== undefined,
  };
}
