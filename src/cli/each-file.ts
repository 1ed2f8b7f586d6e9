import { join } from 'node:path';
import { InputError } from '../core/errors.ts';
import type { Platform } from '../core/host/platform.ts';
import type { OnProgress } from '../core/progress.ts';
import { mapSeries } from '../core/queue.ts';
import { progressLine, tell } from './io.ts';
import { picturesIn } from './media.ts';

async function filesAt(path: string, platform: Platform): Promise<string[]> {
  const inside = await picturesIn(path, platform, { clips: true });
  return inside?.map((name) => join(path, name)) ?? [path];
}

/**
 * A row for each file, and each in a folder. One that cannot be read gets an error, and the others go
 * on. Fields that are given to `keep` stay in the row even then.
 */
export async function rowForEachFile(
  paths: string[],
  platform: Platform,
  rowOf: (file: string, onProgress: OnProgress, keep: (fields?: object) => void) => Promise<object>,
): Promise<object[]> {
  const files = (await mapSeries(paths, (path) => filesAt(path, platform))).flat();
  const show = progressLine();
  return mapSeries(files, async (file, index) => {
    const kept = {};
    try {
      const report: OnProgress = (share) => show((index + 0.999 * share) / files.length, 'checked');
      const row = await rowOf(file, report, (fields) => Object.assign(kept, fields));
      return { file, ...row, ...kept };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      tell(`tidemark: ${error.message}`);
      process.exitCode = 2;
      return { file, error: error.message, ...kept };
    } finally {
      show((index + 1) / files.length, 'checked');
    }
  });
}
