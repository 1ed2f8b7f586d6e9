/** The messages that Mark has written in this browser, which Detect offers. */

import { STATE_PREFIX } from './saved-state.ts';
import { type KeyValueStore, readJson, writeJson } from './storage.ts';
import type { Message, TrustMarkChoice } from './view-settings.ts';

export interface WrittenMessage {
  /** The algorithm's name. */
  watermark: string;
  message: Message;
  trustMark?: TrustMarkChoice;
  /** Milliseconds since 1970. */
  writtenAt: number;
}

const KEY = `${STATE_PREFIX}written-messages`;
const VERSION = 1;
export const MOST_WRITTEN = 200;

interface Stored {
  version: number;
  entries: WrittenMessage[];
}

function isEntry(value: Partial<WrittenMessage> | null): boolean {
  return typeof value?.watermark === 'string' && typeof value.message?.text === 'string';
}

/** Newest first. It is read at each use, so that all tabs agree. */
export function writtenMessages(store: KeyValueStore): WrittenMessage[] {
  const stored = readJson<Stored>(store, KEY);
  const isReadable = stored?.version === VERSION && Array.isArray(stored.entries);
  return isReadable ? stored.entries.filter(isEntry) : [];
}

/** What a later release has stored is left as it is. */
export function rememberMessage(store: KeyValueStore, added: WrittenMessage): void {
  if ((readJson<Stored>(store, KEY)?.version ?? VERSION) > VERSION) return;
  const others = writtenMessages(store).filter(
    ({ watermark, message }) =>
      watermark !== added.watermark ||
      message.field !== added.message.field ||
      message.text !== added.message.text,
  );
  writeJson(store, KEY, { version: VERSION, entries: [added, ...others].slice(0, MOST_WRITTEN) });
}

export function forgetMessages(store: KeyValueStore): void {
  writeJson(store, KEY, { version: VERSION, entries: [] });
}
