/** Marking a clip's file, and checking that the mark is in the file that was saved. */

import { PictureError } from '../../core/errors.ts';
import { countOf, formatList } from '../../core/formats/display.ts';
import type { Platform } from '../../core/host/platform.ts';
import {
  type ClipContents,
  type ClipCopyOptions,
  isLocationTag,
} from '../../core/media/clip-file.ts';
import type { Clip } from '../../core/media/clip.ts';
import { hasOddSide, type RgbImage } from '../../core/media/image.ts';
import { posterOf } from '../../core/media/media.ts';
import { flatten, isTransparent } from '../../core/media/transparency.ts';
import type { CopyReport } from '../../core/metadata/copy.ts';
import { PARTS } from '../../core/metadata/metadata.ts';
import { readMetadata } from '../../core/metadata/read.ts';
import { blockNames } from '../../core/metadata/write.ts';
import type { OnProgress } from '../../core/progress.ts';
import { measureMedia } from '../../metrics/measure.ts';
import { psnr } from '../../metrics/psnr.ts';
import { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import { type EmbeddedFile, isWhole, type Marker, warningFor } from './embedded.ts';

const CODEC_LOSS = {
  mp4: 'It was whole before H.264 compressed it. Mark it with more strength, or with another method.',
  webm: 'It was whole before VP8 compressed it. Save it as MP4, or mark it with more strength.',
  gif: 'It was whole before it was reduced to the 256 colours of GIF. Save it as MP4.',
};

interface FileContents extends ClipContents {
  /** The parts and tags by the names under which they are reported. */
  names: string[];
}

async function contentsOf(file: Uint8Array, { video }: Platform): Promise<FileContents> {
  const contents = await video.contentsOf(file);
  const { sound, tags, parts } = contents;
  const metadata = readMetadata(file);
  const names = [
    ...(sound.length > 0 ? ['sound'] : []),
    ...parts,
    ...tags.filter((tag) => !isLocationTag(tag)).map((tag) => `tag ${tag.toLowerCase()}`),
    ...blockNames(metadata),
    ...(metadata.texts.length > 0 ? [PARTS.text] : []),
    ...(metadata.hasManifest ? [PARTS.manifest] : []),
  ];
  return { ...contents, names };
}

/** Compares the two files, so that nothing is called kept that the saved one lacks. */
function reportOf(before: FileContents, after: FileContents): CopyReport {
  const isKept = (name: string): boolean => after.names.includes(name);
  const location = after.tags.some(isLocationTag) ? 'kept' : 'removed';
  return {
    kept: before.names.filter(isKept),
    dropped: before.names.filter((name) => !isKept(name)),
    ...(before.tags.some(isLocationTag) && { location }),
  };
}

function notesOf({ dropped, location }: CopyReport, before: string[], after: string[]): string[] {
  const notes = [
    dropped.length > 0 && `The marked copy lacks the original's ${formatList(dropped)}.`,
    dropped.includes(PARTS.transparency) && 'What was transparent is white.',
    dropped.includes(PARTS.manifest) &&
      'Marking breaks the signature of Content Credentials. Sign the marked copy again.',
    after.length > 0 &&
      String(after) !== String(before) &&
      `Its sound was converted from ${formatList([...new Set(before)])} to ${after[0]}.`,
    location === 'kept' && 'It says where the clip was made.',
    location === 'removed' && 'The location was left out.',
  ];
  return notes.filter((note) => typeof note === 'string');
}

function weakFramesNote({ frames_detected }: Detection, frames: number): string[] {
  if (typeof frames_detected !== 'number' || frames_detected === 1) return [];
  const count = Math.round(frames_detected * frames);
  return [`Taken alone, ${count} of the ${countOf(frames, 'frame')} are detected.`];
}

export async function embedClip(
  marker: Marker,
  file: Uint8Array,
  clip: Clip,
  options: ClipCopyOptions,
  onProgress?: OnProgress,
): Promise<{ result: EmbeddedFile; bytes: Uint8Array; shown: RgbImage }> {
  const { platform } = marker;
  const between =
    (from: number, to: number): OnProgress =>
    (share) =>
      onProgress?.(from + share * (to - from));
  const reference = flatten(clip);
  const marked = await marker.embed(reference, between(0, 0.4));
  await onProgress?.(0.4);
  const bytes = await platform.video.encodeCopy(marked, file, options);
  await onProgress?.(0.6);
  const saved = await platform.video.decode(bytes);
  if (saved.frames.length !== clip.frames.length)
    throw new PictureError(
      `saving it as ${options.format} gave ${saved.frames.length} of its ${clip.frames.length} frames. Choose another format.`,
    );
  const { detection } = await marker.detect(saved, between(0.65, 0.9));
  const survived = detection.is_watermarked === undefined ? undefined : isWhole(detection);
  const unsaved = survived === false && (await marker.detect(marked, between(0.9, 1))).detection;
  const cause = unsaved && isWhole(unsaved) ? CODEC_LOSS[options.format] : undefined;
  const [before, after] = [await contentsOf(file, platform), await contentsOf(bytes, platform)];
  if (isTransparent(clip)) before.names.push(PARTS.transparency);
  const report = reportOf(before, after);
  const shown = posterOf(saved);
  const notes = [
    ...(survived ? weakFramesNote(detection, saved.frames.length) : []),
    ...notesOf(report, before.sound, after.sound),
  ];
  if (options.format === 'mp4' && hasOddSide(shown))
    notes.push('It keeps an odd side, which some players refuse in MP4. WebM has no such limit.');
  const subject = { media: [saved], reference };
  const result = {
    width: shown.width,
    height: shown.height,
    frames: saved.frames.length,
    fps: saved.fps,
    psnr: await measureMedia(psnr, subject, new HelperNetworks(platform)),
    survived,
    detection,
    warning: survived === false ? warningFor(detection, cause) : undefined,
    ...report,
    notes,
  };
  return { result, bytes, shown };
}
