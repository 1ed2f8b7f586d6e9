import { freshId, jsonCopy, readJson, type Tab, writeJson } from './storage.ts';

export const STATE_PREFIX = 'tidemark/v2/';
export const HISTORY_LENGTH = 30;
const OTHER_TAB = 'Written in another tab';

/** What was there before something took its place. */
export interface EarlierVersion<T> {
  id: string;
  /** Why it was put aside, such as "Before a reset". */
  reason: string;
  /** Milliseconds since 1970. */
  savedAt: number;
  value: T;
}

interface StoredState<T> {
  version: 1;
  /** Changes with every save, so that a tab can tell whether another has saved since. */
  revision: string;
  /** The tab that saved it. */
  writer: string;
  savedAt: number;
  value: T;
  /** The id of the version that the last replacement put aside. */
  undo?: string;
}

export interface StateOptions<T> {
  /** Whether replaced values, and those of other tabs, are kept. */
  keepsHistory?: boolean;
  /** Reads what an earlier release stored. It is used until the first save. */
  migrate?: () => { value?: T; putAside?: T };
  /** Called after each change is stored. */
  onSave?: () => void;
}

/**
 * The state of one view. A tab keeps its own copy through reloads, and a new tab starts from the
 * one that was saved last. Whatever a replacement or another tab would overwrite goes to a history.
 */
export class SavedState<T extends object> {
  readonly name: string;
  /** Always the same object, so that controls can bind to its fields. */
  readonly value: T;
  readonly status: { undo?: string; isUnsaved: boolean };
  readonly #tab: Tab;
  readonly #options: StateOptions<T>;
  readonly #initial: string;
  readonly #key: string;
  readonly #writer = freshId();
  /** What an earlier release put aside, until a history is stored. */
  readonly #migrated: EarlierVersion<T>[];
  #revision?: string;
  #saved: string;
  /** The last replaced value, if the browser would not store it. */
  #unstored?: EarlierVersion<T>;

  constructor(name: string, initial: T, tab: Tab, options: StateOptions<T> = {}) {
    this.name = name;
    this.#tab = tab;
    this.#options = options;
    this.#key = STATE_PREFIX + name;
    this.#initial = JSON.stringify(initial);
    const stored = readJson<StoredState<T>>(tab.session, this.#key) ?? this.#latest();
    const { value, putAside } = options.migrate?.() ?? {};
    this.#migrated = putAside
      ? [{ id: 'migrated', reason: 'Before a link or an example', savedAt: 0, value: putAside }]
      : [];
    this.#revision = stored?.revision;
    this.#saved = JSON.stringify(stored?.value ?? value ?? initial);
    this.value = tab.reactive(JSON.parse(this.#saved) as T);
    const undo = stored ? stored.undo : this.#migrated.at(0)?.id;
    this.status = tab.reactive({ undo, isUnsaved: false });
  }

  get initial(): T {
    return JSON.parse(this.#initial) as T;
  }

  get isChanged(): boolean {
    return JSON.stringify(this.value) !== this.#initial;
  }

  #latest(): StoredState<T> | undefined {
    return readJson(this.#tab.local, this.#key);
  }

  /** What another tab has saved since this one last read or wrote. */
  #ofOtherTab(): EarlierVersion<T>[] {
    const latest = this.#latest();
    if (!latest || latest.revision === this.#revision) return [];
    return [{ id: latest.writer, reason: OTHER_TAB, savedAt: latest.savedAt, value: latest.value }];
  }

  #history(): EarlierVersion<T>[] {
    const key = `${this.#key}/history`;
    return (
      readJson<{ entries: EarlierVersion<T>[] }>(this.#tab.local, key)?.entries ?? this.#migrated
    );
  }

  #writeHistory(entries: EarlierVersion<T>[]): boolean {
    return writeJson(this.#tab.local, `${this.#key}/history`, { version: 1, entries });
  }

  /** A tab's newer version takes the place of its older one, and no value is listed twice. */
  #historyWith(added: EarlierVersion<T>): EarlierVersion<T>[] {
    const text = JSON.stringify(added.value);
    const others = this.#history().filter(
      ({ id, value }) => id !== added.id && JSON.stringify(value) !== text,
    );
    return [added, ...others].slice(0, HISTORY_LENGTH);
  }

  /** Newest first. */
  earlierVersions(): EarlierVersion<T>[] {
    const [other] = this.#ofOtherTab();
    return other ? this.#historyWith(other) : this.#history();
  }

  /** Stores the value if it has changed. */
  save(): void {
    if (JSON.stringify(this.value) === this.#saved) return;
    this.#write();
    this.#options.onSave?.();
  }

  #write(): void {
    this.#saved = JSON.stringify(this.value);
    const { local, session } = this.#tab;
    const others = this.#options.keepsHistory ? this.#ofOtherTab() : [];
    const stored: StoredState<T> = {
      version: 1,
      revision: freshId(),
      writer: this.#writer,
      savedAt: Date.now(),
      value: JSON.parse(this.#saved) as T,
      undo: this.status.undo,
    };
    const isStored =
      others.every((other) => this.#writeHistory(this.#historyWith(other))) &&
      writeJson(local, this.#key, stored);
    if (isStored) this.#revision = stored.revision;
    writeJson(session, this.#key, { ...stored, revision: this.#revision });
    this.status.isUnsaved = !isStored;
  }

  /** Changes every field, and keeps nothing. */
  set(next: T): void {
    const copy = jsonCopy(next);
    for (const field of Object.keys(this.value)) Reflect.deleteProperty(this.value, field);
    Object.assign(this.value, copy);
    this.save();
  }

  /** Like {@link set}, but the old value can be restored. */
  replace(next: T, reason: string): void {
    if (JSON.stringify(next) === JSON.stringify(this.value)) return;
    this.keepVersion(reason);
    this.set(next);
  }

  /** Puts the present value in the history, so that the change that follows can be undone. */
  keepVersion(reason: string): void {
    const earlier = { id: freshId(), reason, savedAt: Date.now(), value: jsonCopy(this.value) };
    const isWorthKeeping = this.isChanged && this.#options.keepsHistory;
    const isKept = isWorthKeeping && this.#writeHistory(this.#historyWith(earlier));
    if (isWorthKeeping && !isKept) this.#unstored = earlier;
    this.status.undo = isWorthKeeping ? earlier.id : undefined;
  }

  /** The value that it takes the place of is kept too. */
  restore(id: string | undefined): void {
    const earlier = [...this.earlierVersions(), this.#unstored].find((each) => each?.id === id);
    if (earlier) this.replace(earlier.value, 'Before restoring another');
    this.dismissUndo();
  }

  dismissUndo(): void {
    this.status.undo = undefined;
    this.#write();
  }

  forget(id: string): void {
    this.#writeHistory(this.#history().filter((each) => each.id !== id));
    if (this.status.undo === id) this.status.undo = undefined;
  }
}
