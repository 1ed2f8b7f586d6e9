/** A tab that is closed or reloaded gives its locks up a moment later. */
const LOCK_TIMEOUT_MS = 2000;

/** Runs `work` under a lock that all tabs share. Returns false, without running it, if another tab holds the lock. */
export async function withTabLock(name: string, work: () => Promise<void>): Promise<boolean> {
  const locks = navigator.locks as LockManager | undefined;
  let began = false;
  const begin = (): Promise<void> => {
    began = true;
    return work();
  };
  const signal = AbortSignal.timeout(LOCK_TIMEOUT_MS);
  try {
    await (locks ? locks.request(`alone-${name}`, { signal }, begin) : begin());
  } catch (error) {
    if (began || !signal.aborted) throw error;
  }
  return began;
}
