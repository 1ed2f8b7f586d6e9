/** Between the steps that the pipeline counts, and shares of a whole. */

import type { OnProgress } from '../../core/progress.ts';
import type { Tick } from '../../diffusion/loop.ts';

/** Turns the pipeline's count of steps into a share of `total`. */
export function tickFor(total: number, onProgress?: OnProgress): Tick {
  let done = 0;
  return (steps) => onProgress?.(Math.min(1, (done += steps) / total));
}

/** Counts `work` as one step, and passes on its progress within that step. */
export async function asOneStep<T>(
  tick: Tick | undefined,
  work: (onProgress: OnProgress) => Promise<T>,
): Promise<T> {
  let counted = 0;
  const onProgress: OnProgress = (share) => {
    const gained = share - counted;
    counted = share;
    return tick?.(gained);
  };
  const result = await work(onProgress);
  await onProgress(1);
  return result;
}
