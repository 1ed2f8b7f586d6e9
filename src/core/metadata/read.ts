import { LIMITS } from '../limits.ts';
import { textAt } from '../media/containers.ts';
import { type ImageFormat, imageFormatOf } from '../media/image-formats.ts';
import { readBoxes } from './boxes.ts';
import { parseExif, shortOf } from './exif.ts';
import { readResources } from './iptc.ts';
import { readJpeg } from './jpeg.ts';
import { decodeLoosely, type Metadata, noMetadata, PARTS } from './metadata.ts';
import { readPng } from './png.ts';
import { readWebp } from './webp.ts';

/** Tags that describe a TIFF file's values, or hold a block of another format. */
export const TIFF_TAGS = {
  bits: 258,
  sampleFormat: 339,
  xmp: 700,
  iptc: 33723,
  photoshop: 34377,
  profile: 34675,
  manifest: 52545,
};
const FLOATING_POINT = 3;

function readTiff(bytes: Uint8Array, into: Metadata): void {
  into.exif = bytes;
  const tiff = parseExif(bytes);
  if (!tiff) return;
  const block = (tag: number): Uint8Array | undefined => tiff.main.fields.get(tag)?.value;
  const xmp = block(TIFF_TAGS.xmp);
  into.xmp = xmp && decodeLoosely(xmp);
  into.profile = block(TIFF_TAGS.profile);
  into.hasManifest = block(TIFF_TAGS.manifest) !== undefined;
  for (const tag of [TIFF_TAGS.photoshop, TIFF_TAGS.iptc])
    readResources(block(tag) ?? new Uint8Array(), into);
  const bits = shortOf(tiff, TIFF_TAGS.bits) ?? 8;
  if (shortOf(tiff, TIFF_TAGS.sampleFormat) === FLOATING_POINT) into.depth = 'floating-point depth';
  else if (bits > 8) into.depth = `${bits}-bit depth`;
}

const READERS: Partial<Record<ImageFormat, (bytes: Uint8Array, into: Metadata) => void>> = {
  png: readPng,
  jpg: readJpeg,
  webp: readWebp,
  tif: readTiff,
};

/** The metadata of a PNG, JPEG, WebP, TIFF, AVIF or MP4 file. What cannot be read is named, and is no error. */
export function readMetadata(bytes: Uint8Array): Metadata {
  const metadata = noMetadata();
  const format = imageFormatOf(bytes);
  const read = textAt(bytes, 4) === 'ftyp' ? readBoxes : format && READERS[format];
  try {
    read?.(bytes, metadata);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    metadata.unread.add('other metadata');
  }
  for (const part of ['profile', 'xmp', 'iptc'] as const) {
    if ((metadata[part]?.length ?? 0) <= LIMITS.metadataBytes) continue;
    metadata[part] = undefined;
    metadata.unread.add(PARTS[part]);
  }
  return metadata;
}
