/** Marking a whole picture file, with its transparency, colours and metadata. */

import { InputError, quote, suggest } from '../core/errors.ts';
import type { Platform } from '../core/host/platform.ts';
import type { CopyOptions } from '../core/metadata/copy.ts';
import { OUTPUT_FORMATS } from '../core/metadata/write.ts';
import { checkOptionNames } from '../core/settings/options.ts';
import { type EmbeddedFile, embedFile, type Marker } from '../evaluation/session/embed-file.ts';
import type { PixelWatermark } from '../watermarks/pixel/pixel-watermark.ts';

export interface EmbedFileOptions extends CopyOptions {
  platform: Platform;
}

/** The `bytes` of a marked copy of a picture file, as `tidemark embed` writes it, and what it kept. */
export async function embedInFile(
  watermark: PixelWatermark,
  file: Uint8Array,
  options: EmbedFileOptions,
): Promise<EmbeddedFile & { bytes: Uint8Array }> {
  checkOptionNames('embedInFile', options, ['platform', 'format', 'removeLocation', 'srgb']);
  const { platform, format = 'png' } = options;
  if (!OUTPUT_FORMATS.includes(format))
    throw new InputError(
      `${quote(format)} is no format. ${suggest(String(format), OUTPUT_FORMATS)}`,
    );
  const marker: Marker = {
    platform,
    embed: (image) => watermark.embed(image),
    detect: async (image) => ({ detection: await watermark.detect(image) }),
  };
  const { result, bytes } = await embedFile(marker, file, options);
  return { ...result, bytes };
}
