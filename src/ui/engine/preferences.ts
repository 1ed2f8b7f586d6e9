/** Small settings in localStorage. A browser may refuse it, and then they last until a reload. */

const PREFIX = 'tidemark/v1/';

export function recall<T>(name: string, otherwise: T): T {
  try {
    return (JSON.parse(localStorage.getItem(PREFIX + name) ?? 'null') as T | null) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function remember(name: string, value: unknown): void {
  try {
    localStorage.setItem(PREFIX + name, JSON.stringify(value));
  } catch {
    // Preferences are optional, so a refused write is ignored.
  }
}

/** Otherwise the browser may clear keys, runs and downloads when the disk runs low. */
export function keepStorage(): void {
  void (navigator.storage as StorageManager | undefined)?.persist();
}
