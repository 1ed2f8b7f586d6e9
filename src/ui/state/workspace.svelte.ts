import { untrack } from 'svelte';
import type { KeyValueStore } from './storage.ts';
import { Workspace } from './workspace.ts';

/** A browser that blocks storage throws as soon as the store is named, so it is named at each use. */
function storeNamed(name: 'localStorage' | 'sessionStorage'): KeyValueStore {
  return {
    getItem: (key) => window[name].getItem(key),
    setItem: (key, value) => window[name].setItem(key, value),
  };
}

export const localStore = storeNamed('localStorage');

/** In a root of its own, since a derived value does not follow state that was made while it ran. */
function reactive<T extends object>(value: T): T {
  let made = value;
  $effect.root(() => {
    const holder = $state({ value });
    made = holder.value;
  });
  return made;
}

/** The state of this tab's views. Each is saved whenever it changes. */
export const workspace = new Workspace(
  { local: localStore, session: storeNamed('sessionStorage'), reactive },
  (state) => {
    // In a task of its own, since a state may first be opened while a value is being derived.
    queueMicrotask(() =>
      $effect.root(() => {
        $effect(() => {
          JSON.stringify(state.value);
          untrack(() => state.save());
        });
      }),
    );
  },
);
