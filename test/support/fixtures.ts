import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

export const fixture = (name) => JSON.parse(readFileSync(`test/fixtures/${name}.json`, 'utf8'));

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'tidemark-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function memoryStore() {
  const entries = new Map();
  return {
    entries,
    get: async (key) => entries.get(key),
    put: async (key, bytes) => void entries.set(key, new Uint8Array(bytes)),
  };
}
