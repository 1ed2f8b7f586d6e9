/** The pictures of an experiment that brings its own: a folder of unmarked ones, and folders marked elsewhere. */

import { z } from 'zod';
import { InputError, messageOf, withErrorContext } from '../core/errors.ts';
import { hashOf } from '../core/formats/hash.ts';
import type { ModelFile } from '../core/host/files.ts';
import type { Platform } from '../core/host/platform.ts';
import { LIMITS } from '../core/limits.ts';
import { mapSeries } from '../core/queue.ts';
import { fields, pathTo, text } from '../core/settings/schema.ts';
import { openFolder } from './local.ts';
import {
  listPictures,
  pathInFolder,
  type SkippedFile,
  withoutExtension,
} from './picture-folder.ts';

const folderPath = text(4096, 'A folder of pictures.').min(
  1,
  'is empty. Give the path of a folder.',
);

export const picturesSchema = fields({
  unmarked: folderPath,
  marked: z
    .record(z.string(), folderPath, {
      error: 'must give a folder for each label, such as {"DwtDct": "marked"}.',
    })
    .default({}),
});

export type PicturesSpec = z.output<typeof picturesSchema>;

export interface PictureFile {
  /** Inside its folder. */
  name: string;
  /** With its folder, for messages. */
  path: string;
  file: ModelFile;
  /** SHA-256 of its content, which is all that stored results know it by. */
  digest: string;
}

export interface PicturePair {
  unmarked: PictureFile;
  /** By the watermark's label. */
  marked: Map<string, PictureFile>;
}

export interface PictureSet {
  pairs: PicturePair[];
  /** The names of all the unmarked pictures, paired or not. */
  names: string[];
  skipped: SkippedFile[];
  /** A hash of the files' names and contents. The folders' own names are not part of it. */
  identity: string;
}

const tidy = (path: string): string =>
  path.replaceAll('\\', '/').replace(/^(\.\/)+|^\.$|\/+$/g, '');

/** The path of `inner` inside `outer`, if it lies there. */
function pathInside(outer: string, inner: string): string[] {
  const prefix = tidy(outer) && `${tidy(outer)}/`;
  return tidy(inner).startsWith(prefix) ? [tidy(inner).slice(prefix.length)] : [];
}

async function readFolder(
  path: string,
  others: readonly string[],
  platform: Platform,
  skipped: SkippedFile[],
): Promise<PictureFile[]> {
  const except = others.flatMap((other) => pathInside(path, other));
  const listing = await listPictures(await openFolder(path, platform), { except });
  const pathOf = (name: string): string => pathInFolder(path, name);
  for (const { file, reason } of listing.skipped) skipped.push({ file: pathOf(file), reason });
  if (listing.files.size === 0)
    throw new InputError('it holds no pictures. Choose a folder of PNG, JPEG or WebP files.');
  if (listing.files.size > LIMITS.samples)
    throw new InputError(`it holds more pictures than the limit of ${LIMITS.samples}. Split it.`);
  const found: PictureFile[] = [];
  for (const [name, file] of listing.files) {
    try {
      found.push({ name, path: pathOf(name), file, digest: await file.digest() });
    } catch (error) {
      skipped.push({ file: pathOf(name), reason: `it cannot be read (${messageOf(error)}).` });
    }
  }
  return found;
}

/**
 * The marked file of each unmarked one. Equal names come first. Then a.jpg goes with a.jpg.png, and
 * last with a.png, if no other file could be meant. macOS and Windows write accents differently.
 */
function pairUp(unmarked: PictureFile[], marked: PictureFile[]): Map<PictureFile, PictureFile> {
  const whole = ({ name }: PictureFile): string => name.normalize();
  const stem = (file: PictureFile): string => withoutExtension(whole(file));
  const pairs = new Map<PictureFile, PictureFile>();
  const free = new Set(marked);
  const groupBy = (
    files: Iterable<PictureFile>,
    nameOf: typeof whole,
  ): Map<string, PictureFile[]> => {
    const groups = new Map<string, PictureFile[]>();
    for (const file of files) groups.set(nameOf(file), [...(groups.get(nameOf(file)) ?? []), file]);
    return groups;
  };
  for (const [ofUnmarked, ofMarked] of [
    [whole, whole],
    [whole, stem],
    [stem, stem],
  ]) {
    const candidates = groupBy(free, ofMarked);
    for (const [name, waiting] of groupBy(
      unmarked.filter((file) => !pairs.has(file)),
      ofUnmarked,
    )) {
      const found = candidates.get(name);
      if (waiting.length !== 1 || found?.length !== 1) continue;
      pairs.set(waiting[0], found[0]);
      free.delete(found[0]);
    }
  }
  return pairs;
}

/** Takes the first `count` names that every folder has, so that all watermarks meet the same pictures. */
export async function loadPictureSet(
  spec: PicturesSpec,
  count: number,
  platform: Platform,
): Promise<PictureSet> {
  const skipped: SkippedFile[] = [];
  const folders = [spec.unmarked, ...Object.values(spec.marked)];
  const read = (field: string, path: string): Promise<PictureFile[]> =>
    withErrorContext(`${field} ${path}`, () => readFolder(path, folders, platform, skipped));
  const unmarked = await read('pictures.unmarked', spec.unmarked);
  const marked = await mapSeries(Object.entries(spec.marked), async ([label, path]) => {
    const files = await read(pathTo('pictures.marked', label), path);
    const partners = pairUp(unmarked, files);
    const paired = new Set(partners.values());
    for (const file of files.filter((each) => !paired.has(each)))
      skipped.push({ file: file.path, reason: `no picture in ${spec.unmarked} pairs with it.` });
    return { label, path, partners };
  });
  const pairs = unmarked.flatMap((file): PicturePair[] => {
    const lacking = marked.filter(({ partners }) => !partners.has(file)).map(({ path }) => path);
    if (lacking.length > 0) {
      skipped.push({
        file: file.path,
        reason: `no picture in ${lacking.join(' or ')} pairs with it.`,
      });
      return [];
    }
    const entries = marked.map(
      ({ label, partners }) => [label, partners.get(file) as PictureFile] as const,
    );
    return [{ unmarked: file, marked: new Map(entries) }];
  });
  if (pairs.length === 0)
    throw new InputError(
      `no file name is in all of ${folders.join(', ')}. Give each marked picture the name of its unmarked one; the endings may differ.`,
    );
  for (const { unmarked: file } of pairs.splice(count))
    skipped.push({ file: file.path, reason: `dataset.max_samples is ${count}.` });
  const identity = hashOf(
    pairs.map((pair) => [
      pair.unmarked.name.normalize(),
      pair.unmarked.digest,
      Object.fromEntries([...pair.marked].map(([label, { digest }]) => [label, digest])),
    ]),
  );
  return { pairs, names: unmarked.map(({ name }) => name), skipped, identity };
}
