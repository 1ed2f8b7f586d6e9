/** The files below a folder that Tidemark keeps beside its results. */

import { readdir, rm, rmdir, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { STAGES } from './folder-store.ts';
import { REPLACED } from './replace-files.ts';

/** `earlier_runs` and `kept` lie in `.replaced` too, but nothing could make them again. */
export type SpareKind = 'stages' | 'replaced' | 'earlier_runs' | 'kept';

export interface SpareFile {
  /** From the folder, with forward slashes. */
  path: string;
  bytes: number;
  kind: SpareKind;
}

const STAGE = new RegExp(`(^|/)${STAGES}/v\\d+/[\\da-f]{2}/[\\da-f]{64}$`);
/** Pictures, charts and tables. Key files and plugins are none of them. */
const RENDERED =
  /(\.(png|jpe?g|webp|tiff?|gif|mp4|webm|svg|pdf|html|csv|md|tex|txt)|\/report\.json)$/i;
const isSpareFolder = (path: string): boolean =>
  path.split('/').some((name) => name === REPLACED || name === STAGES);

function kindOf(path: string): SpareKind | undefined {
  if (STAGE.test(path)) return 'stages';
  if (!path.split('/').includes(REPLACED)) return undefined;
  if (/\.(jsonl|zip)$/i.test(path)) return 'earlier_runs';
  return RENDERED.test(path) ? 'replaced' : 'kept';
}

/** It follows no link, so it never leaves the folder. */
export async function* spareFiles(folder: string, prefix = ''): AsyncGenerator<SpareFile> {
  for (const entry of await readdir(join(folder, prefix), { withFileTypes: true })) {
    const path = prefix + entry.name;
    if (entry.isDirectory()) yield* spareFiles(folder, `${path}/`);
    const kind = entry.isFile() ? kindOf(path) : undefined;
    if (kind) yield { path, kind, bytes: (await stat(join(folder, path))).size };
  }
}

/** Also removes the folders that this leaves empty. */
export async function removeSpareFile(folder: string, { path }: SpareFile): Promise<void> {
  await rm(join(folder, path), { force: true });
  for (let inner = dirname(path); isSpareFolder(inner); inner = dirname(inner)) {
    const isGone = await rmdir(join(folder, inner)).then(
      () => true,
      () => false,
    );
    if (!isGone) return;
  }
}
