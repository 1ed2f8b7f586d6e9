import pLimit from 'p-limit';

/** Runs tasks one at a time, in order. A task that fails does not stop later ones. */
export class Queue {
  readonly #limit = pLimit(1);

  add<T>(task: () => Promise<T>): Promise<T> {
    return this.#limit(task);
  }
}

/** Makes a value when it is first wanted, and again after a failure. */
export function lazy<T>(make: () => Promise<T>): () => Promise<T> {
  let made: Promise<T> | undefined;
  return () =>
    (made ??= make().catch((error: unknown) => {
      made = undefined;
      throw error;
    }));
}

/** Like `map` for async work, but each call finishes before the next one starts. */
export async function mapSeries<T, R>(
  items: readonly T[],
  work: (item: T, index: number) => R | Promise<R>,
): Promise<R[]> {
  const values: R[] = [];
  for (const [index, item] of items.entries()) values.push(await work(item, index));
  return values;
}
