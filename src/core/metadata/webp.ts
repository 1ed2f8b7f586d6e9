/** The metadata of a WebP file. */

import { joinBytes } from '../math/tensor.ts';
import { textAt, viewOf } from '../media/containers.ts';
import type { RgbImage } from '../media/image.ts';
import { bigEndian, decodeLoosely, type Metadata, utf8, withoutExifPrefix } from './metadata.ts';

const HEADER_BYTES = 12;
const FLAGS = { profile: 0x20, alpha: 0x10, exif: 0x08, xmp: 0x04 };

export function readWebp(bytes: Uint8Array, into: Metadata): void {
  for (let at = HEADER_BYTES; at + 8 <= bytes.length;) {
    const name = textAt(bytes, at);
    const size = viewOf(bytes).getUint32(at + 4, true);
    const data = bytes.subarray(at + 8, at + 8 + size);
    if (name === 'ICCP') into.profile = data;
    else if (name === 'EXIF') into.exif = withoutExifPrefix(data);
    else if (name === 'XMP ') into.xmp = decodeLoosely(data);
    else if (name === 'C2PA') into.hasManifest = true;
    at += 8 + size + (size % 2);
  }
}

function littleEndian(value: number, length: number): Uint8Array {
  return bigEndian(value, length).reverse();
}

function chunk(name: string, data?: Uint8Array): Uint8Array[] {
  if (!data) return [];
  return [utf8(name), littleEndian(data.length, 4), data, new Uint8Array(data.length % 2)];
}

/** The part of `metadata` that a WebP file has a place for. */
export function heldByWebp(metadata: Metadata): Metadata {
  return { ...metadata, colourChunks: [], iptc: undefined, texts: [], dotsPerInch: undefined };
}

/** Puts what {@link heldByWebp} gave into a lossless file of `image` that has just been written. */
export function writeWebp(file: Uint8Array, metadata: Metadata, image: RgbImage): Uint8Array {
  const { profile, exif, xmp } = metadata;
  const parts = { ...metadata, alpha: image.alpha };
  const flags = Object.entries(FLAGS).reduce(
    (all, [name, flag]) => (parts[name as keyof typeof FLAGS] ? all | flag : all),
    0,
  );
  const sides = [image.width, image.height].map((side) => littleEndian(side - 1, 3));
  const body = joinBytes([
    utf8('WEBP'),
    ...chunk('VP8X', joinBytes([littleEndian(flags, 4), ...sides])),
    ...chunk('ICCP', profile),
    file.subarray(HEADER_BYTES),
    ...chunk('EXIF', exif),
    ...chunk('XMP ', xmp ? utf8(xmp) : undefined),
  ]);
  return joinBytes(chunk('RIFF', body));
}
