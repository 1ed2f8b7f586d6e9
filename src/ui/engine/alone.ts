/** Runs `work` unless some tab is doing the thing of this name already. */
export async function alone(name: string, work: () => Promise<void>): Promise<boolean> {
  const locks = navigator.locks as LockManager | undefined;
  const attempt = async (lock: unknown): Promise<boolean> => {
    if (lock) await work();
    return Boolean(lock);
  };
  return locks ? locks.request(`alone-${name}`, { ifAvailable: true }, attempt) : attempt(true);
}
