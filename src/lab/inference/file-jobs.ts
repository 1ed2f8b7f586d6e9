/** What the Detect and Mark pages do with one of the user's files. */

import { PictureError, withErrorContext } from '../../core/errors.ts';
import type { Platform } from '../../core/host/platform.ts';
import { LIMITS } from '../../core/limits.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { decodeMedia, isClip, type Media, posterOf } from '../../core/media/media.ts';
import { flatten } from '../../core/media/transparency.ts';
import type { CopyOptions } from '../../core/metadata/copy.ts';
import { allSentences } from '../../core/metadata/declaration-text.ts';
import { type Declarations, readDeclarations } from '../../core/metadata/declarations.ts';
import type { OnProgress } from '../../core/progress.ts';
import { stillImage } from '../../evaluation/pipeline/pixel-scheme.ts';
import { thumbnail } from '../../evaluation/report/pictures.ts';
import { embedFile } from '../../evaluation/session/embed-file.ts';
import type { EmbeddedFile } from '../../evaluation/session/embedded.ts';
import { type Detector, type Verdict, WatermarkSession } from '../../evaluation/session/session.ts';
import type { MessageReading } from '../../watermarks/pixel/reading/message-reading.ts';
import type { ReadOptions } from '../../watermarks/pixel/reading/read-message.ts';
import { type ClipView, viewOfClip } from '../background/picture-viewer.ts';
import { bytesOfFile } from '../files.ts';

export interface FileVerdict extends Verdict {
  width: number;
  height: number;
  thumbnail: Blob;
  /** For a clip: the frames, as the detector took them. */
  clip?: ClipView;
  /** Set when the known marks were looked for. */
  declarations?: Declarations;
}

export interface FileReading extends Pick<FileVerdict, 'width' | 'height' | 'thumbnail'> {
  reading: MessageReading;
}

/** {@link ReadOptions} as the page has them. */
export interface FileOptions extends Omit<ReadOptions, 'original'> {
  original?: File;
}

export type SaveFormat = 'png' | 'jpg';

export interface MarkedFile extends EmbeddedFile {
  content: Blob;
  thumbnail: Blob;
}

async function thumbnailOf(image: RgbImage, platform: Platform): Promise<Blob> {
  return new Blob([(await thumbnail(image, 144, platform)).slice()], { type: 'image/jpeg' });
}

async function mediaOf(file: File, platform: Platform): Promise<Media> {
  return decodeMedia(await bytesOfFile(file, LIMITS.imageBytes), platform);
}

async function decoded(
  { original, ...rest }: FileOptions,
  platform: Platform,
): Promise<ReadOptions> {
  if (!original) return rest;
  const image = await withErrorContext(`the original, ${original.name}`, async () =>
    stillImage(await mediaOf(original, platform)),
  );
  return { ...rest, original: image };
}

export async function readFile(
  file: File,
  session: WatermarkSession,
  options: FileOptions,
  onProgress?: OnProgress,
): Promise<FileReading> {
  const { platform } = session;
  const media = await mediaOf(file, platform);
  const image = posterOf(media);
  const reading = await session.read(media, await decoded(options, platform), onProgress);
  const { width, height } = image;
  return { reading, width, height, thumbnail: await thumbnailOf(flatten(image), platform) };
}

export async function judgeFile(
  file: File,
  detector: Detector,
  platform: Platform,
  onProgress?: OnProgress,
  options: FileOptions = {},
): Promise<FileVerdict> {
  const bytes = await bytesOfFile(file, LIMITS.imageBytes);
  const media = await decodeMedia(bytes, platform);
  const image = posterOf(flatten(media));
  const declarations =
    detector instanceof WatermarkSession ? undefined : await readDeclarations(bytes, platform);
  const search = await decoded(options, platform);
  const verdict = await detector.detect(media, onProgress, search).catch((error: unknown) => {
    // A file that gets no verdict may still say where it comes from.
    if (!(error instanceof PictureError) || !declarations) throw error;
    throw new PictureError([error.message, ...allSentences(declarations)].join(' '));
  });
  const settings =
    detector instanceof WatermarkSession && detector.model ? detector.settings : undefined;
  return {
    ...verdict,
    width: image.width,
    height: image.height,
    thumbnail: await thumbnailOf(image, platform),
    declarations,
    clip: isClip(media)
      ? await viewOfClip(media, platform, settings?.generation, settings?.detection.fit)
      : undefined,
  };
}

export async function markFile(
  file: File,
  options: CopyOptions,
  session: WatermarkSession,
  onProgress: OnProgress,
): Promise<MarkedFile> {
  const original = await bytesOfFile(file, LIMITS.imageBytes);
  const { result, bytes, shown } = await embedFile(session, original, options, onProgress);
  const pictureType = options.format === 'jpg' ? 'image/jpeg' : 'image/png';
  const type = result.frames ? 'video/mp4' : pictureType;
  return {
    ...result,
    content: new Blob([bytes.slice()], { type }),
    thumbnail: await thumbnailOf(shown, session.platform),
  };
}
