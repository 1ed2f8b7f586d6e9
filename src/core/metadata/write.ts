/** Writes a picture with as much of its metadata as the format holds. */

import { encode } from 'fast-png';
import { InputError } from '../errors.ts';
import type { Codecs } from '../host/platform.ts';
import type { RgbImage } from '../media/image.ts';
import type { DeepSamples } from '../media/samples.ts';
import { heldByJpeg, writeJpeg } from './jpeg.ts';
import { type Metadata, PARTS } from './metadata.ts';
import { writePng } from './png.ts';
import { heldByWebp, writeWebp } from './webp.ts';

export const OUTPUT_FORMATS = ['png', 'webp', 'jpg'] as const;
/** PNG and WebP are lossless, and JPEG has quality 95. */
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

const JPEG_QUALITY = 95;
const MOST_NAMED_TEXTS = 5;

export function heldBy(format: OutputFormat, metadata: Metadata): Metadata {
  if (format === 'png') return metadata;
  return format === 'jpg' ? heldByJpeg(metadata) : heldByWebp(metadata);
}

/** Names texts by their keywords. */
export function textsName(texts: Metadata['texts']): string[] {
  const keywords = [...new Set(texts.map(([keyword]) => keyword))];
  if (keywords.length > MOST_NAMED_TEXTS) keywords.splice(MOST_NAMED_TEXTS, Infinity, '…');
  return keywords.length > 0 ? [`${PARTS.text} (${keywords.join(', ')})`] : [];
}

/** The names of the parts that can be written, but for texts. */
export function blockNames(metadata: Metadata): string[] {
  const blocks = (['exif', 'xmp', 'iptc'] as const).filter((part) => metadata[part]);
  const hasColours = metadata.profile || metadata.colourChunks.length > 0;
  return [...(hasColours ? [PARTS.profile] : []), ...blocks.map((part) => PARTS[part])];
}

function encodePixels(image: RgbImage, format: OutputFormat, codecs: Codecs): Promise<Uint8Array> {
  if (format === 'png') return codecs.encodePng(image);
  if (format === 'jpg') return codecs.encodeJpeg(image, JPEG_QUALITY);
  if (codecs.encodeLosslessWebp) return codecs.encodeLosslessWebp(image);
  throw new InputError('lossless WebP cannot be written here. Choose PNG.');
}

/** `metadata` is what {@link heldBy} gave. With none, the file is just what the encoder writes. */
export async function encodeFile(
  image: RgbImage,
  format: OutputFormat,
  metadata: Metadata,
  codecs: Codecs,
): Promise<Uint8Array> {
  const file = await encodePixels(image, format, codecs);
  if (blockNames(metadata).length + metadata.texts.length === 0) return file;
  if (format === 'png') return writePng(file, metadata);
  return format === 'jpg' ? writeJpeg(file, metadata) : writeWebp(file, metadata, image);
}

export function encodeDeepPng(samples: DeepSamples, metadata: Metadata): Uint8Array {
  return writePng(encode({ ...samples, depth: 16 }), metadata);
}
