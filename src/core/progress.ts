/** Work reports its progress through an `OnProgress`. Steps that do not know their whole count towards one with a `Tick`. */

/**
 * Told the share of some work that is done, from 0 to 1, and the name of any preparatory task that the
 * share refers to. It may wait, or throw to cancel.
 */
export type OnProgress = (share: number, task?: string) => void | Promise<void>;

/** Work that is done once for many samples, and so is no share of any. */
export interface TaskProgress {
  name: string;
  share: number;
}

/**
 * Counts the steps, or denoiser passes, that were done since its last call. During a `task` there are none.
 * It may wait, or throw to cancel.
 */
export type Tick = (passes: number, task?: TaskProgress) => void | Promise<void>;

/** Turns a count of steps into a share of `total`. */
export function tickFor(total: number, onProgress?: OnProgress): Tick {
  let done = 0;
  return (steps, task) => {
    if (task) return onProgress?.(task.share, task.name);
    done += steps;
    return onProgress?.(Math.min(1, done / total));
  };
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
