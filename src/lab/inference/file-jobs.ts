/** What the Detect and Mark pages do with one of the user's files. */

import type { Platform } from '../../core/host/platform.ts';
import { LIMITS } from '../../core/limits.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { decodeMedia, isClip, posterOf } from '../../core/media/media.ts';
import type { OnProgress } from '../../core/progress.ts';
import { thumbnail } from '../../evaluation/report/pictures.ts';
import { type EmbeddedFile, embedFile } from '../../evaluation/session/embed-file.ts';
import { type Detector, type Verdict, WatermarkSession } from '../../evaluation/session/session.ts';
import { type ClipView, viewOfClip } from '../background/picture-viewer.ts';
import { bytesOfFile } from '../files.ts';

export interface FileVerdict extends Verdict {
  width: number;
  height: number;
  thumbnail: Blob;
  /** For a video watermark: the frames, as the detector took them. */
  clip?: ClipView;
}

export type SaveFormat = 'png' | 'jpg';

export interface MarkedFile extends EmbeddedFile {
  content: Blob;
  thumbnail: Blob;
}

async function thumbnailOf(image: RgbImage, platform: Platform): Promise<Blob> {
  return new Blob([(await thumbnail(image, 144, platform)).slice()], { type: 'image/jpeg' });
}

export async function judgeFile(
  file: File,
  detector: Detector,
  platform: Platform,
  onProgress?: OnProgress,
): Promise<FileVerdict> {
  const media = await decodeMedia(await bytesOfFile(file, LIMITS.imageBytes), platform);
  const image = posterOf(media);
  const verdict = await detector.detect(media, onProgress);
  const settings = detector instanceof WatermarkSession && detector.settings;
  return {
    ...verdict,
    width: image.width,
    height: image.height,
    thumbnail: await thumbnailOf(image, platform),
    clip:
      isClip(media) && settings
        ? await viewOfClip(media, platform, settings.generation, settings.detection.fit)
        : undefined,
  };
}

export async function markFile(
  file: File,
  format: SaveFormat,
  session: WatermarkSession,
  onProgress: OnProgress,
): Promise<MarkedFile> {
  const { platform } = session;
  let saved!: Pick<MarkedFile, 'content' | 'thumbnail'>;
  const save = async (marked: RgbImage): Promise<Uint8Array> => {
    const { codecs } = platform;
    const bytes = await (format === 'png'
      ? codecs.encodePng(marked)
      : codecs.encodeJpeg(marked, 95));
    const type = format === 'png' ? 'image/png' : 'image/jpeg';
    saved = {
      content: new Blob([bytes.slice()], { type }),
      thumbnail: await thumbnailOf(marked, platform),
    };
    return bytes;
  };
  const result = await embedFile(
    session,
    await bytesOfFile(file, LIMITS.imageBytes),
    save,
    onProgress,
  );
  return { ...result, ...saved };
}
