/** The part of localStorage and sessionStorage that the page uses. */
export type KeyValueStore = Pick<Storage, 'getItem' | 'setItem'>;

/** What saved state needs of a browser tab. */
export interface Tab {
  /** Shared by all tabs. */
  local: KeyValueStore;
  /** This tab's own. It outlasts a reload. */
  session: KeyValueStore;
  /** Makes the page follow changes to an object. */
  reactive<T extends object>(value: T): T;
}

export function readJson<T>(store: KeyValueStore, key: string): T | undefined {
  try {
    return (JSON.parse(store.getItem(key) ?? 'null') as T | null) ?? undefined;
  } catch {
    return undefined;
  }
}

/** False if the browser refuses, as it does when the store is full or switched off. */
export function writeJson(store: KeyValueStore, key: string, value: unknown): boolean {
  try {
    store.setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** A copy as it would be stored. Unlike `structuredClone`, this takes a reactive object. */
export function jsonCopy<T>(value: T): T {
  return JSON.parse(JSON.stringify(value)) as T;
}

export function freshId(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');
}
