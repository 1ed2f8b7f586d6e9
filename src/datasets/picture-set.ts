/** The pictures of an experiment that brings its own: a folder of unmarked ones, and folders marked elsewhere. */

import { z } from 'zod';
import { InputError, messageOf, withErrorContext } from '../core/errors.ts';
import { countOf } from '../core/formats/display.ts';
import { hashOf } from '../core/formats/hash.ts';
import type { ModelFile } from '../core/host/files.ts';
import type { Platform } from '../core/host/platform.ts';
import { LIMITS } from '../core/limits.ts';
import type { MediaKind } from '../core/media/media.ts';
import { mapSeries } from '../core/queue.ts';
import { choice, fields, pathTo, text } from '../core/settings/schema.ts';
import { holdsClip, holdsClipsAlone } from './clip-files.ts';
import { openFolder } from './local.ts';
import { REPORTS_AND_PICTURES } from './own-outputs.ts';
import { unchangedFileNotes, withoutCopies } from './picture-copies.ts';
import {
  type FolderListing,
  listPictures,
  pathInFolder,
  type SkippedFile,
} from './picture-folder.ts';
import { type Pairing, pairByName } from './picture-pairs.ts';

const folderPath = text(4096, 'A folder of pictures, or of clips.').min(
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
  media: choice(
    ['image', 'video'],
    'Whether the pictures or the clips are the samples. Default: clips if there are no pictures.',
  ).optional(),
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
  media: MediaKind;
  pairs: PicturePair[];
  /** The names of all the unmarked pictures, paired or not. */
  names: string[];
  skipped: SkippedFile[];
  /** How names that differ were paired, and which files are identical. */
  notes: string[];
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

const NOTHING_TO_USE = {
  image: 'it holds no pictures. Choose a folder of PNG, JPEG or WebP files.',
  video: 'it holds no clips. Choose a folder of MP4, WebM or GIF files.',
};

/** Unless `wanted` says otherwise, one picture makes it a folder of pictures. */
async function listFolder(
  path: string,
  others: readonly string[],
  platform: Platform,
  wanted?: MediaKind,
): Promise<FolderListing & { media: MediaKind }> {
  const folder = await openFolder(path, platform);
  const except = others.flatMap((other) => pathInside(path, other));
  const list = (clips: boolean): Promise<FolderListing> =>
    listPictures(folder, { clips, except, outputs: REPORTS_AND_PICTURES });
  const pictures = wanted === 'video' ? undefined : await list(false);
  if (pictures && (wanted || (pictures.files.size > 0 && !(await holdsClipsAlone(pictures.files)))))
    return { ...pictures, media: 'image' };
  const listing = await list(true);
  if (pictures && listing.files.size === 0) return { ...listing, media: 'image' };
  for (const [name, file] of listing.files) {
    if (await holdsClip(name, file)) continue;
    listing.files.delete(name);
    listing.skipped.push({ file: name, reason: 'it is a picture, not a clip.' });
  }
  return { ...listing, media: 'video' };
}

async function readFolder(
  path: string,
  listing: FolderListing & { media: MediaKind },
  skipped: SkippedFile[],
): Promise<PictureFile[]> {
  const pathOf = (name: string): string => pathInFolder(path, name);
  for (const { file, reason } of listing.skipped) skipped.push({ file: pathOf(file), reason });
  if (listing.files.size === 0) {
    const [first] = listing.skipped;
    const hint = first ? ` ${first.file} was left out: ${first.reason}` : '';
    throw new InputError(NOTHING_TO_USE[listing.media] + hint);
  }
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

function pairingNotes({ looseRules }: Pairing<PictureFile>): string[] {
  return looseRules.map(({ rule, pairs }) => {
    const [[unmarked, marked]] = pairs;
    return `${countOf(pairs.length, 'picture was', 'pictures were')} paired by name ${rule}, such as ${marked.path} with ${unmarked.path}.`;
  });
}

/** Takes the first `count` names that every folder has, so that all watermarks meet the same pictures. */
export async function loadPictureSet(
  spec: PicturesSpec,
  count: number,
  platform: Platform,
): Promise<PictureSet> {
  const skipped: SkippedFile[] = [];
  const folders = [spec.unmarked, ...Object.values(spec.marked)];
  const read = (
    field: string,
    path: string,
    wanted?: MediaKind,
  ): Promise<{ files: PictureFile[]; media: MediaKind }> =>
    withErrorContext(`${field} ${path}`, async () => {
      const listing = await listFolder(path, folders, platform, wanted);
      return { files: await readFolder(path, listing, skipped), media: listing.media };
    });
  const { files: unmarked, media } = await read('pictures.unmarked', spec.unmarked, spec.media);
  const marked = await mapSeries(Object.entries(spec.marked), async ([label, path]) => {
    const { files } = await read(pathTo('pictures.marked', label), path, media);
    const pairing = pairByName(unmarked, files);
    const paired = new Set(pairing.partners.values());
    for (const file of files.filter((each) => !paired.has(each)))
      skipped.push({ file: file.path, reason: `no picture in ${spec.unmarked} pairs with it.` });
    return { label, path, ...pairing };
  });
  const complete = unmarked.flatMap((file): PicturePair[] => {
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
  const doubt = marked.find((each) => each.doubt)?.doubt;
  if (complete.length === 0)
    throw new InputError(
      `no file name is in all of ${folders.join(', ')}. ${doubt ? `${doubt} ` : ''}Give each marked picture the name of its unmarked one; the endings may differ, and all may add one prefix or suffix, such as _wm.`,
    );
  const { distinct: pairs, copies, note } = withoutCopies(complete);
  for (const copy of copies) skipped.push(copy);
  for (const { unmarked: file } of pairs.splice(count))
    skipped.push({ file: file.path, reason: `dataset.max_samples is ${count}.` });
  const identity = hashOf(
    pairs.map((pair) => [
      pair.unmarked.name.normalize(),
      pair.unmarked.digest,
      Object.fromEntries([...pair.marked].map(([label, { digest }]) => [label, digest])),
    ]),
  );
  const notes = [
    ...marked.flatMap(pairingNotes),
    ...(note ? [note] : []),
    ...unchangedFileNotes(pairs),
  ];
  return { media, pairs, names: unmarked.map(({ name }) => name), skipped, notes, identity };
}
