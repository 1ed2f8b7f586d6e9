import { CancelledError } from '../../core/errors.ts';
import type { Compute } from './compute.svelte.ts';
import { WorkerHandle } from './worker-handle.ts';

/** Workers that no run has used for so long give their memory back. */
const IDLE_MS = 300_000;

let workers: WorkerHandle[] = [];
let idleTimer: ReturnType<typeof setTimeout> | undefined;

export function closeWorkers(): void {
  for (const worker of workers.splice(0)) worker.close(new CancelledError());
}

/** Until the next call of {@link closeWorkersWhenIdle}. */
export function keepWorkers(): void {
  clearTimeout(idleTimer);
}

export function closeWorkersWhenIdle(): void {
  keepWorkers();
  idleTimer = setTimeout(closeWorkers, IDLE_MS);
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
