import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import type { StageStore } from '../../core/host/platform.ts';
import { writeWhole } from './files.ts';

/** The folder in a run's own that holds its stages. */
export const STAGES = 'stages';

/**
 * Stage results as files in `folder/v1`. Each ends in the CRC-32 of its content, so that a damaged
 * file counts as absent and is computed again.
 */
export function folderStore(folder: string): StageStore {
  const pathOf = (key: string): string => join(folder, 'v1', key.slice(0, 2), key);
  return {
    async get(key) {
      const file = await readFile(pathOf(key)).catch(() => undefined);
      if (!file || file.length <= 4) return undefined;
      const content = file.subarray(0, -4);
      return file.readUInt32LE(content.length) === crc32(content) ? content : undefined;
    },
    put(key, bytes) {
      const check = Buffer.alloc(4);
      check.writeUInt32LE(crc32(bytes));
      return writeWhole(pathOf(key), Buffer.concat([bytes, check]));
    },
  };
}
