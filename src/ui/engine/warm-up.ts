/** Starts the workers of a run, and loads its model into them, before the user asks for the run. */

import { range } from '../../core/math/numbers.ts';
import { experimentService } from './background.ts';
import { type Compute, machine } from './compute.svelte.ts';
import { jobManager } from './job-manager.svelte.ts';
import { closeWorkersWhenIdle, workerAt } from './worker-pool.ts';

/** A device with no more gigabytes than this gets one worker ahead. */
const LITTLE_MEMORY = 2;

async function screenIsComplete(signal: AbortSignal): Promise<void> {
  while (document.hidden)
    await new Promise((resolve) =>
      document.addEventListener('visibilitychange', resolve, { once: true, signal }),
    );
  await Promise.allSettled([
    document.fonts.ready,
    ...[...document.images].map((image) => image.decode()),
  ]);
}

async function warm(index: number, compute: Compute, model: string): Promise<void> {
  const worker = workerAt(index, compute);
  // A runtime that failed to load stays so. The run then gets a fresh worker, and reports what fails there.
  await worker
    .call((remote) => remote.warmUp(model))
    .catch((error: unknown) => jobManager.job ?? worker.close(error as Error));
}

export async function warmUp(model: string, signal: AbortSignal): Promise<void> {
  const isWanted = (): boolean => !signal.aborted && !jobManager.job;
  await screenIsComplete(signal);
  const compute = machine.computeFor(model);
  // One step on a software GPU would keep the processor busy for long.
  if (!isWanted() || (compute.backend === 'webgpu' && machine.adapter?.software)) return;
  closeWorkersWhenIdle();
  // The first worker draws the first picture, and the others then find its files in the browser's cache.
  await Promise.allSettled([
    warm(0, compute, model),
    import('./job.svelte.ts'),
    // This starts the background worker, and unlike its other calls creates no database.
    experimentService.methodCatalogue(),
  ]);
  const { deviceMemory = Infinity } = navigator as { deviceMemory?: number };
  if (isWanted() && deviceMemory > LITTLE_MEMORY)
    await Promise.all(range(compute.workers - 1).map((other) => warm(other + 1, compute, model)));
}
