import { CancelledError } from '../../core/errors.ts';
import type { Compute } from './compute.svelte.ts';
import { WorkerHandle } from './worker-handle.ts';

let workers: WorkerHandle[] = [];

export function closeWorkers(): void {
  for (const worker of workers.splice(0)) worker.close(new CancelledError());
}

/** Worker `index`, kept from earlier jobs if it is alive and of the right kind. */
export function workerAt(index: number, compute: Compute): WorkerHandle {
  if (workers.some((worker) => JSON.stringify(worker.compute) !== JSON.stringify(compute)))
    closeWorkers();
  if (!workers.at(index)?.alive)
    workers = Object.assign(workers, { [index]: new WorkerHandle(compute) });
  return workers[index];
}

export function liveWorkers(): WorkerHandle[] {
  return workers.filter((worker) => worker.alive);
}
