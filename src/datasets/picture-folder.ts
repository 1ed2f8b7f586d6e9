/** Which files of a folder are pictures. */

import { messageOf } from '../core/errors.ts';
import { checkFileSize } from '../core/formats/text.ts';
import type { Folder, ModelFile } from '../core/host/files.ts';
import { LIMITS } from '../core/limits.ts';
import {
  imageFormatOf,
  SIGNATURE_BYTES,
  unsupportedFormatOf,
} from '../core/media/image-formats.ts';
import { type OutputKind, ownOutputs, REPORTS } from './own-outputs.ts';

/** A file that a job leaves out, and why. */
export interface SkippedFile {
  file: string;
  reason: string;
}

export interface FolderListing {
  /** By their paths inside the folder, in the order of their names, with 2 before 10. */
  files: Map<string, ModelFile>;
  skipped: SkippedFile[];
  /** Pictures in hidden folders or with hidden names, which are not meant as data. */
  hidden: string[];
}

export interface ListingOptions {
  /** Take video files too. */
  clips?: boolean;
  /** Folders inside this one to pass over. */
  except?: readonly string[];
  /** Which of Tidemark's own outputs to pass over. Default: reports and charts. */
  outputs?: readonly OutputKind[];
}

const PICTURE_NAME = /\.(png|jpe?g|jfif|webp|gif|avif|tiff?|bmp|hei[cf]|jxl)$/i;
const CLIP_NAME = /\.(mp4|m4v|mov|webm|mkv|avi)$/i;
/** Dot files, what macOS and Windows leave in folders, and a run's own stored work. */
const HIDDEN = /(^|\/)(\.[^/]|__MACOSX(\/|$)|(Thumbs\.db|desktop\.ini)$|stages\/v\d+\/)/i;

export function isHidden(path: string): boolean {
  return HIDDEN.test(path);
}

export function pathInFolder(folder: string, name: string): string {
  return `${folder.replace(/[/\\]+$/, '')}/${name}`;
}

export function withoutExtension(path: string): string {
  return path.replace(isClipName(path) ? CLIP_NAME : PICTURE_NAME, '');
}

export function isClipName(path: string): boolean {
  return CLIP_NAME.test(path);
}

export async function headOf(file: ModelFile): Promise<Uint8Array> {
  return (await file.slice?.(0, Math.min(SIGNATURE_BYTES, file.size))) ?? (await file.bytes());
}

/** A picture is known by its name, or else by its first bytes. */
export async function looksLikePicture(path: string, file: ModelFile): Promise<boolean> {
  if (PICTURE_NAME.test(path)) return true;
  const head = await headOf(file);
  return (imageFormatOf(head) ?? unsupportedFormatOf(head)) !== undefined;
}

/** The pictures of a folder and of the folders in it. Hidden files are passed over, and any other file is named. */
export async function listPictures(
  folder: Folder,
  { clips = false, except = [], outputs = REPORTS }: ListingOptions = {},
): Promise<FolderListing> {
  const { compare } = new Intl.Collator('en', { numeric: true });
  const skipped: SkippedFile[] = [];
  const all = await folder.list((link, target) => {
    const place = target ? `to ${target}, which counts once` : 'back to this folder';
    if (!isHidden(link)) skipped.push({ file: link, reason: `it is a link that leads ${place}.` });
  });
  const hidden = all.filter(
    (path) => /(^|\/)\.(?!_|replaced\/)/.test(path) && PICTURE_NAME.test(path),
  );
  const paths = all
    .filter((path) => !isHidden(path) && !except.some((inner) => path.startsWith(`${inner}/`)))
    // The collator calls 01 and 1 equal, and the order must not be left to the file system.
    .sort((a, b) => compare(a, b) || (a < b ? -1 : 1));
  const listing: FolderListing = { files: new Map(), skipped, hidden };
  const own = ownOutputs(paths, outputs);
  const ownFolders = [...own].flatMap((path) =>
    PICTURE_NAME.test(path) ? path.replace(/\/[^/]*$/, '') : [],
  );
  for (const file of new Set(ownFolders))
    skipped.push({ file, reason: "Tidemark's own output in it is not taken for pictures." });
  for (const path of paths.filter((each) => !own.has(each))) {
    const skip = (reason: string): unknown => listing.skipped.push({ file: path, reason });
    try {
      const file = await folder.open(path);
      if (!file) {
        if (PICTURE_NAME.test(path)) skip('it is a folder or a broken link.');
      } else if ((clips && CLIP_NAME.test(path)) || (await looksLikePicture(path, file))) {
        checkFileSize(file.size, LIMITS.imageBytes);
        listing.files.set(path, file);
      } else {
        skip(isClipName(path) ? 'it is a clip, not a picture.' : 'it is not a picture.');
      }
    } catch (error) {
      skip(messageOf(error));
    }
  }
  return listing;
}
