/** A run or a shard as one ZIP file. */

import { Zip, ZipDeflate, ZipPassThrough } from 'fflate';
import { InputError, messageOf } from '../../core/errors.ts';
import { withCrc32, withoutCrc32 } from '../../core/formats/crc32.ts';
import { countOf } from '../../core/formats/display.ts';
import { toJson } from '../../core/formats/text.ts';
import { isZip, unzip } from '../../core/formats/zip.ts';
import type { Platform, StageStore } from '../../core/host/platform.ts';
import { LIMITS } from '../../core/limits.ts';
import { imageFormatOf } from '../../core/media/image-formats.ts';
import { isPackedClip } from '../../core/media/media.ts';
import type { OnProgress } from '../../core/progress.ts';
import { noStore } from '../pipeline/stores.ts';
import { OUTPUT_NAMES, renderOutput } from '../report/outputs.ts';
import { paperFiles } from '../report/paper.ts';
import { buildReport } from '../report/report.ts';
import type { SampleRecord } from './records.ts';
import { readShardFile, type SavedShard, writeShard } from './run-file.ts';

export const RUN_FILE = 'samples.jsonl';
/** Always the same, so that one run always gives the same ZIP file. */
const FILE_TIME = new Date(2000, 0, 1);
const STAGE_FILE = /(?:^|[/\\])([0-9a-f]{64})(\.\w+)?$/;

export function pictureKeys(records: readonly SampleRecord[]): string[] {
  return [
    ...new Set(
      records.flatMap(({ pictures, scores }) => [
        ...pictures,
        ...scores.flatMap(({ picture }) => picture ?? []),
      ]),
    ),
  ];
}

/** The vectors from which FID and its kin are measured. */
export function featureKeys(records: readonly SampleRecord[]): string[] {
  const all = records.flatMap(({ quality }) => quality.map(({ features }) => features));
  const keys = all.flatMap((each) => [each?.marked, each?.unmarked, each?.reference]);
  return [...new Set(keys.filter((key) => key !== undefined))];
}

export interface BundleOptions {
  withoutPictures?: boolean;
  onProgress?: OnProgress;
  /** Hears what the file lacks, which it also says in `missing.txt`. */
  onNote?: (note: string) => void;
}

function missingPictures(lost: number, leftOut: number, total: number): string[] {
  const share = (count: number): string =>
    `The ZIP file lacks ${count} of the run's ${countOf(total, 'picture')}`;
  return [
    lost > 0 &&
      `${share(lost)}, which were damaged or no longer stored. Every score is there. Run the experiment again to make them.`,
    leftOut > 0 && `${share(leftOut)}, which would take it past the size that an import allows.`,
  ].filter((note) => note !== false);
}

/** The file in pieces. Pictures go in from the first sample on, for as long as an import could take them. */
export async function* writeBundle(
  run: SavedShard,
  store: Pick<StageStore, 'get'>,
  platform: Platform,
  { withoutPictures, onProgress, onNote }: BundleOptions = {},
): AsyncGenerator<Uint8Array> {
  const pieces: Uint8Array[] = [];
  const zip = new Zip((error, piece) => {
    if (error) throw error;
    pieces.push(piece);
  });
  let bytes = 0;
  let entries = 0;
  const add = (path: string, content: string | Uint8Array): Uint8Array[] => {
    const file = typeof content === 'string' ? new ZipDeflate(path) : new ZipPassThrough(path);
    const data = typeof content === 'string' ? new TextEncoder().encode(content) : content;
    file.mtime = FILE_TIME;
    zip.add(file);
    file.push(data, true);
    bytes = bytes + data.length + 400;
    entries = entries + 1;
    return pieces.splice(0);
  };
  const fits = (content?: Uint8Array): boolean =>
    bytes + (content?.length ?? 0) <= LIMITS.zipBytes && entries + 1 < LIMITS.zipEntries;
  yield* add(RUN_FILE, writeShard(run));
  if (!run.experiment.table) yield* add('experiment.json', toJson(run.experiment));
  const shown = withoutPictures ? noStore : store;
  for (const name of OUTPUT_NAMES) yield* add(name, await renderOutput(name, run, shown, platform));
  for (const [path, text] of Object.entries(paperFiles(run))) yield* add(path, text);
  // Group metrics are measured again once the other samples are there.
  const isPart = run.shard.count > 1 || run.records.length < run.samples;
  let lostFeatures = 0;
  for (const key of isPart ? featureKeys(run.records) : []) {
    const vector = await store.get(key);
    if (vector && fits(vector))
      yield* add(`stages/v1/${key.slice(0, 2)}/${key}`, withCrc32(vector));
    else lostFeatures++;
    await onProgress?.(0);
  }
  const keys = withoutPictures ? [] : pictureKeys(run.records);
  let seen = 0;
  let lost = 0;
  for (const [index, key] of keys.entries()) {
    const picture = await store.get(key);
    if (!fits(picture)) break;
    seen++;
    if (!picture) lost++;
    else
      yield* add(
        `pictures/${key}.${isPackedClip(picture) ? 'clip' : (imageFormatOf(picture) ?? 'video')}`,
        picture,
      );
    await onProgress?.(index / keys.length);
  }
  const notes = missingPictures(lost, keys.length - seen, keys.length);
  if (lostFeatures > 0)
    notes.push(
      `The ZIP file lacks ${countOf(lostFeatures, 'feature vector')}, so a merge cannot give FID or KID from it.`,
    );
  if (notes.length > 0) yield* add('missing.txt', `${notes.join('\n')}\n`);
  for (const note of notes) onNote?.(note);
  zip.end();
  yield* pieces;
}

/** The store key of a picture or a stage file, by its path in a ZIP file or in a run's folder. */
export function stageKeyOf(path: string): string | undefined {
  return STAGE_FILE.exec(path)?.[1];
}

/** A picture has an ending and stands as it is. A stage file has none, and is undefined if damaged. */
export function stageContent(path: string, bytes: Uint8Array): Uint8Array | undefined {
  return STAGE_FILE.exec(path)?.[2] ? bytes : withoutCrc32(bytes);
}

/** A ZIP file, even one that was unpacked and packed again in a folder, or the run file alone. */
export function readBundle(bytes: Uint8Array): {
  run: SavedShard;
  pictures: Map<string, Uint8Array>;
  features: Map<string, Uint8Array>;
} {
  const isRun = (path: string): boolean => path.split(/[/\\]/).at(-1) === RUN_FILE;
  const text = isZip(bytes) ? Object.values(unzip(bytes, isRun)).at(0) : bytes;
  if (!text)
    throw new InputError(
      `there is no ${RUN_FILE} in it. Choose a ZIP file that Tidemark exported.`,
    );
  const run = readShardFile(text);
  try {
    buildReport(run);
  } catch (error) {
    throw new InputError(`this run cannot be shown (${messageOf(error)}). Export it again.`);
  }
  function stages(keys: readonly string[]): Map<string, Uint8Array> {
    const wanted = new Set<string | undefined>(keys);
    const files = isZip(bytes) ? unzip(bytes, (path) => wanted.has(stageKeyOf(path))) : {};
    return new Map(
      Object.entries(files).flatMap(([path, file]) => {
        const content = stageContent(path, file);
        return content ? [[stageKeyOf(path) as string, content] as const] : [];
      }),
    );
  }
  return {
    run,
    pictures: stages(pictureKeys(run.records)),
    features: stages(featureKeys(run.records)),
  };
}
