/** Hands the samples of a run to its workers. The page, the command line and the library all use this. */

import { range } from '../../core/math/numbers.ts';

/** The samples that a shard takes of a run's `samples`. With no shard, it is all of them. */
export function samplesOfShard(
  samples: number,
  { index, count } = { index: 0, count: 1 },
): number[] {
  const size = Math.max(0, Math.ceil((samples - index) / count));
  return range(size).map((place) => index + place * count);
}

export interface SampleSchedule<W> {
  /** The samples to evaluate, in order. */
  samples: readonly number[];
  /** How many workers may work at once. */
  workers: number;
  /** Gives the worker of a slot. It is called when the slot gets its first sample, and again after a restart. */
  open(slot: number): W | Promise<W>;
  /** Evaluates a sample, and keeps its result. */
  evaluate(worker: W, sample: number): Promise<void>;
  /** Once this is true, no further sample is begun. */
  isStopped?(): boolean;
  /** Whether to try the sample again on a fresh worker. `failures` counts this slot's failures in a row. */
  shouldRestart?(error: unknown, slot: number, failures: number): boolean;
}

/** Each worker takes the next sample when it is free. The first error stops the others, and is thrown at once. */
export async function scheduleSamples<W>(schedule: SampleSchedule<W>): Promise<void> {
  const waiting = schedule.samples.values();
  let failed = false;
  const isStopped = (): boolean => failed || (schedule.isStopped?.() ?? false);

  async function runSlot(slot: number): Promise<void> {
    let worker: W | undefined;
    let failures = 0;
    for (let next = waiting.next(); !next.done && !isStopped();) {
      try {
        worker ??= await schedule.open(slot);
        if (isStopped()) return;
        await schedule.evaluate(worker, next.value);
        next = waiting.next();
        failures = 0;
      } catch (error) {
        worker = undefined;
        if (schedule.shouldRestart?.(error, slot, ++failures)) continue;
        failed = true;
        throw error;
      }
    }
  }

  await Promise.all(range(schedule.workers).map(runSlot));
}
