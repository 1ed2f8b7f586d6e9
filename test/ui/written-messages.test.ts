import { expect, test } from 'vitest';
import { range } from '../../src/core/math/numbers.ts';
import {
  forgetMessages,
  MOST_WRITTEN,
  rememberMessage,
  writtenMessages,
} from '../../src/ui/state/written-messages.ts';
import { webStorage } from '../support/tabs.ts';

const KEY = 'tidemark/v2/written-messages';
const entry = (text, writtenAt = 1) => ({
  watermark: 'DwtDct',
  message: { text, field: 'message' },
  writtenAt,
});

test('version 1 opens, a repeat moves to the front, and all can be forgotten', () => {
  const store = webStorage({
    [KEY]:
      '{"version":1,"entries":[{"watermark":"DwtDct","message":{"text":"a","field":"message"},"writtenAt":1},null]}',
  });
  expect(writtenMessages(store)).toEqual([entry('a')]);
  rememberMessage(store, entry('b'));
  rememberMessage(store, entry('a', 2));
  expect(writtenMessages(store)).toEqual([entry('a', 2), entry('b')]);
  forgetMessages(store);
  expect(store.entries[KEY]).toBe('{"version":1,"entries":[]}');
});

test('the list is bounded, and that of a later release is left alone', () => {
  const store = webStorage();
  for (const i of range(MOST_WRITTEN + 1)) rememberMessage(store, entry(String(i)));
  expect(writtenMessages(store)).toHaveLength(MOST_WRITTEN);
  store.entries[KEY] = '{"version":2}';
  rememberMessage(store, entry('a'));
  expect(store.entries[KEY]).toBe('{"version":2}');
});
