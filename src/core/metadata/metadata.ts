/** What a picture file holds beside its pixels, whatever its format. */

import { textAt } from '../media/containers.ts';

export interface Chunk {
  name: string;
  data: Uint8Array;
}

export interface Metadata {
  /** An ICC profile. */
  profile?: Uint8Array;
  /** PNG's other ways to name a colour space, unless they name sRGB. */
  colourChunks: Chunk[];
  /** From the mark of its byte order on. A TIFF file is its own EXIF data. */
  exif?: Uint8Array;
  xmp?: string;
  /** The records of IPTC's older format, IIM. */
  iptc?: Uint8Array;
  /** PNG's text chunks, and a JPEG's comments under the keyword Comment. */
  texts: [keyword: string, text: string][];
  dotsPerInch?: [x: number, y: number];
  /** Set if a value has more than 8 bits, such as "16-bit depth". */
  depth?: string;
  /** Whether it embeds a C2PA manifest. */
  hasManifest?: boolean;
  /** The names of parts that no copy can take along, such as "thumbnail". */
  unportable: Set<string>;
  /** The names of parts that are damaged, or past the limit. */
  unread: Set<string>;
}

/** The names of the parts, as the user is told them. */
export const PARTS = {
  transparency: 'transparency',
  profile: 'colour profile',
  exif: 'EXIF data',
  xmp: 'XMP data',
  iptc: 'IPTC data',
  text: 'text',
  location: 'location',
  thumbnail: 'thumbnail',
  manifest: 'Content Credentials',
} as const;

export function noMetadata(): Metadata {
  return { colourChunks: [], texts: [], unportable: new Set(), unread: new Set() };
}

export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** UTF-8 if it is valid, and otherwise Latin-1. */
export function decodeLoosely(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('latin1').decode(bytes);
  }
}

/** What follows `prefix`, if the bytes start with it. */
export function after(prefix: string, bytes: Uint8Array): Uint8Array | undefined {
  return textAt(bytes, 0, prefix.length) === prefix ? bytes.subarray(prefix.length) : undefined;
}

export function bigEndian(value: number, length: number): Uint8Array {
  return Uint8Array.from({ length }, (_, i) => value / 256 ** (length - 1 - i));
}

export const EXIF_PREFIX = 'Exif\0\0';

export function withoutExifPrefix(bytes: Uint8Array): Uint8Array {
  return after(EXIF_PREFIX, bytes) ?? bytes;
}

/** Whether an ICC profile describes red, green and blue, and not grey or inks. */
export function isRgbProfile(profile: Uint8Array): boolean {
  return textAt(profile, 16) === 'RGB ';
}
