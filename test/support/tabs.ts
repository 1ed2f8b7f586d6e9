import { lazy } from '../../src/core/queue.ts';
import { ExperimentService } from '../../src/lab/background/experiment-service.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { Workspace } from '../../src/ui/state/workspace.ts';

export const catalogue = lazy(() =>
  new ExperimentService(() => Promise.resolve(nodePlatform())).methodCatalogue(),
);

/** A stand-in for localStorage or sessionStorage. With `isFull` set, it refuses every write. */
export function webStorage(entries = {}) {
  const store = {
    entries: { ...entries },
    isFull: false,
    getItem: (key) => store.entries[key] ?? null,
    setItem(key, value) {
      if (store.isFull) throw new DOMException('full', 'QuotaExceededError');
      store.entries[key] = value;
    },
  };
  return store;
}

/** The page's state in a new tab, or with `session` in one that is reloaded. */
export function openTab(attacks, local, session = webStorage()) {
  const workspace = new Workspace({ local, session, reactive: (value) => value });
  workspace.attacks = attacks;
  return { workspace, session };
}
