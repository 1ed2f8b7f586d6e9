/** Marking a whole picture file, with its transparency, colours and metadata. */

import { InputError, quote, suggest } from '../core/errors.ts';
import type { Platform } from '../core/host/platform.ts';
import { CLIP_FORMATS, type ClipFormat } from '../core/media/clip-file.ts';
import type { CopyOptions } from '../core/metadata/copy.ts';
import { OUTPUT_FORMATS, type OutputFormat } from '../core/metadata/write.ts';
import { checkOptionNames } from '../core/settings/options.ts';
import { embedFile, savingAs } from '../evaluation/session/embed-file.ts';
import type { EmbeddedFile, Marker } from '../evaluation/session/embedded.ts';
import { detectInMedia, embedInMedia } from '../watermarks/pixel/clips/frame-by-frame.ts';
import type { PixelWatermark } from '../watermarks/pixel/pixel-watermark.ts';

export interface EmbedFileOptions extends Omit<CopyOptions, 'format'> {
  platform: Platform;
  /** Default: png for a picture, and mp4 for a clip. */
  format?: OutputFormat | ClipFormat;
}

/** The `bytes` of a marked copy of a picture or a clip, as `tidemark embed` writes it, and what it kept. */
export async function embedInFile(
  watermark: PixelWatermark,
  file: Uint8Array,
  options: EmbedFileOptions,
): Promise<EmbeddedFile & { bytes: Uint8Array }> {
  checkOptionNames('embedInFile', options, ['platform', 'format', 'removeLocation', 'srgb']);
  const { platform, format, ...others } = options;
  const formats = [...OUTPUT_FORMATS, ...CLIP_FORMATS];
  if (format !== undefined && !formats.includes(format))
    throw new InputError(`${quote(format)} is no format. ${suggest(String(format), formats)}`);
  const marker: Marker = {
    platform,
    embed: (media) => embedInMedia(watermark, media),
    detect: async (media) => ({ detection: await detectInMedia(watermark, media) }),
  };
  const { result, bytes } = await embedFile(marker, file, {
    ...others,
    ...(format && savingAs(format)),
  });
  return { ...result, bytes };
}
