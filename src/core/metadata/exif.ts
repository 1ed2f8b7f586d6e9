/** EXIF data, which has the structure of a TIFF file: directories of tagged values. */

import { LIMITS } from '../limits.ts';
import { joinBytes } from '../math/tensor.ts';
import { textAt, viewOf } from '../media/containers.ts';
import { utf8 } from './metadata.ts';

export interface Field {
  type: number;
  /** In the byte order of its file. */
  value: Uint8Array;
}

export interface Directory {
  fields: Map<number, Field>;
  /** By the tag that points to each. */
  inner: Map<number, Directory>;
}

export interface Exif {
  isLittleEndian: boolean;
  main: Directory;
  /** Whether a second directory follows, which describes a thumbnail. */
  hasThumbnail: boolean;
}

export const TAGS = {
  orientation: 274,
  artist: 315,
  copyright: 33432,
  photo: 34665,
  gps: 34853,
  interoperability: 40965,
};

const TYPES = { text: 2, short: 3, long: 4 };
/** The bytes of one value, by its type. Type 129 is UTF-8. */
const SIZES: Partial<Record<number, number>> = {
  ...[undefined, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4],
  129: 1,
};
const FIELD_BYTES = 12;
/** The directories that each may point to. A file cannot make them loop. */
const POINTERS: Partial<Record<number, number[]>> = {
  0: [TAGS.photo, TAGS.gps],
  [TAGS.photo]: [TAGS.interoperability],
};

export function emptyExif(): Exif {
  const main = { fields: new Map(), inner: new Map() };
  return { isLittleEndian: true, main, hasThumbnail: false };
}

/** Undefined if the data is damaged, or a BigTIFF file. */
export function parseExif(bytes: Uint8Array): Exif | undefined {
  if (!/^(II\*\0|MM\0\*)/.test(textAt(bytes, 0))) return undefined;
  const view = viewOf(bytes);
  const isLittleEndian = bytes[0] === 0x49;
  const short = (at: number): number => view.getUint16(at, isLittleEndian);
  const long = (at: number): number => view.getUint32(at, isLittleEndian);
  const endOf = (start: number): number => start + 2 + FIELD_BYTES * short(start);

  function directoryAt(start: number, ownTag: number): Directory {
    const directory: Directory = { fields: new Map(), inner: new Map() };
    for (let at = start + 2; at < endOf(start); at += FIELD_BYTES) {
      const tag = short(at);
      const type = short(at + 2);
      const length = (SIZES[type] ?? 0) * long(at + 4);
      const from = length > 4 ? long(at + 8) : at + 8;
      if (POINTERS[ownTag]?.includes(tag)) {
        const isNew = !directory.inner.has(tag) && long(at + 8) + 2 <= bytes.length;
        if (isNew && long(at + 8) > 0) directory.inner.set(tag, directoryAt(long(at + 8), tag));
      } else if (length > 0 && from + length <= bytes.length) {
        directory.fields.set(tag, { type, value: bytes.subarray(from, from + length) });
      }
    }
    return directory;
  }

  try {
    const end = endOf(long(4));
    const hasThumbnail = end + 4 <= bytes.length && long(end) !== 0;
    return { isLittleEndian, main: directoryAt(long(4), 0), hasThumbnail };
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** The first value of a field of 16-bit numbers in the main directory. */
export function shortOf({ main, isLittleEndian }: Exif, tag: number): number | undefined {
  const field = main.fields.get(tag);
  return field?.type === TYPES.short ? viewOf(field.value).getUint16(0, isLittleEndian) : undefined;
}

/** From 1, for upright, to 8. */
export function orientationOf(bytes?: Uint8Array): number {
  const exif = bytes && parseExif(bytes);
  const orientation = (exif && shortOf(exif, TAGS.orientation)) ?? 1;
  return orientation >= 1 && orientation <= 8 ? orientation : 1;
}

export function textField(text: string): Field {
  return { type: TYPES.text, value: utf8(`${text}\0`) };
}

function sizeOf({ fields, inner }: Directory): number {
  let size = 6 + FIELD_BYTES * (fields.size + inner.size);
  for (const { value } of fields.values())
    if (value.length > 4) size += value.length + (value.length % 2);
  for (const directory of inner.values()) size += sizeOf(directory);
  return size;
}

/** The table of a directory that will lie at `start`, then its long values and inner directories. */
function writeDirectory({ fields, inner }: Directory, start: number, little: boolean): Uint8Array {
  const tags = [...fields.keys(), ...inner.keys()].sort((a, b) => a - b);
  const table = new Uint8Array(6 + FIELD_BYTES * tags.length);
  const view = viewOf(table);
  const parts: Uint8Array[] = [table];
  let end = start + table.length;
  view.setUint16(0, tags.length, little);
  for (const [index, tag] of tags.entries()) {
    const at = 2 + FIELD_BYTES * index;
    const field = fields.get(tag);
    const value = field?.value ?? writeDirectory(inner.get(tag) as Directory, end, little);
    view.setUint16(at, tag, little);
    view.setUint16(at + 2, field?.type ?? TYPES.long, little);
    view.setUint32(at + 4, field ? value.length / (SIZES[field.type] ?? 1) : 1, little);
    if (value.length <= 4) {
      table.set(value, at + 8);
      continue;
    }
    view.setUint32(at + 8, end, little);
    parts.push(value, new Uint8Array(value.length % 2));
    end += value.length + (value.length % 2);
  }
  return joinBytes(parts);
}

/** Writes only what the directories hold, so nothing that was deleted stays behind. Undefined past the limit. */
export function writeExif({ main, isLittleEndian }: Exif): Uint8Array | undefined {
  if (sizeOf(main) > LIMITS.metadataBytes) return undefined;
  const header = utf8(isLittleEndian ? 'II*\0\x08\0\0\0' : 'MM\0*\0\0\0\x08');
  return joinBytes([header, writeDirectory(main, header.length, isLittleEndian)]);
}
