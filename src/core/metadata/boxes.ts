/** The metadata of AVIF and MP4 files, which are made of nested boxes. */

import { bytesToHex } from '@noble/hashes/utils.js';
import { textAt, viewOf } from '../media/containers.ts';
import { type Chunk, decodeLoosely, type Metadata, PARTS } from './metadata.ts';

const C2PA_UUID = 'd8fec3d61b0e483c92975828877ec481';
const XMP_UUID = 'be7acfcb97a942e89c71999491e3afac';
const MOST_BOXES = 10_000;
/** Codes of ITU-T H.273: the primaries of sRGB or none, and the two curves for HDR. */
const USUAL_PRIMARIES = [1, 2];
const HDR_CURVES = [16, 18];

function boxesOf(bytes: Uint8Array = new Uint8Array()): Chunk[] {
  const view = viewOf(bytes);
  const boxes: Chunk[] = [];
  for (let at = 0; at + 8 <= bytes.length && boxes.length < MOST_BOXES;) {
    const stated = view.getUint32(at);
    const head = stated === 1 ? 16 : 8;
    const size = stated === 1 ? Number(view.getBigUint64(at + 8)) : stated || bytes.length - at;
    boxes.push({ name: textAt(bytes, at + 4), data: bytes.subarray(at + head, at + size) });
    at += Math.max(size, head);
  }
  return boxes;
}

function find(boxes: Chunk[], wanted: string): Uint8Array | undefined {
  return boxes.find(({ name }) => name === wanted)?.data;
}

/** The content of each item that lies in one piece, by its id. */
function itemsOf(file: Uint8Array, meta: Chunk[]): Map<number, Uint8Array> {
  const items = new Map<number, Uint8Array>();
  const table = find(meta, 'iloc');
  if (!table) return items;
  const [version, , , , sizes, moreSizes] = table;
  let at = 6;
  const next = (length: number): number => {
    at += length;
    return table.subarray(at - length, at).reduce((total, byte) => 256 * total + byte, 0);
  };
  const idBytes = version < 2 ? 2 : 4;
  for (let left = Math.min(next(idBytes), MOST_BOXES); left > 0; left--) {
    const id = next(idBytes);
    const source = version > 0 && next(2) === 1 ? find(meta, 'idat') : file;
    next(2);
    const base = next(moreSizes >> 4);
    const pieces = next(2);
    const indexBytes = version > 0 ? moreSizes & 15 : 0;
    next(indexBytes);
    const start = base + next(sizes >> 4);
    const length = next(sizes & 15);
    at += (pieces - 1) * (indexBytes + (sizes >> 4) + (sizes & 15));
    if (source && pieces === 1) items.set(id, source.subarray(start, start + length));
  }
  return items;
}

function readItems(file: Uint8Array, meta: Chunk[], into: Metadata): void {
  const items = itemsOf(file, meta);
  const list = find(meta, 'iinf');
  let xmp: Uint8Array | undefined;
  for (const { data } of boxesOf(list?.subarray(list[0] === 0 ? 6 : 8))) {
    const hasLongId = data[0] > 2;
    const item = items.get(hasLongId ? viewOf(data).getUint32(4) : viewOf(data).getUint16(4));
    const description = textAt(data, hasLongId ? 10 : 8, 128);
    if (description.startsWith('Exif')) {
      if (item) into.exif = item.subarray(4 + viewOf(item).getUint32(0));
      else into.unread.add(PARTS.exif);
    } else if (description.includes('application/rdf+xml')) {
      xmp = item;
      if (!item) into.unread.add(PARTS.xmp);
    }
  }
  if (xmp) into.xmp = decodeLoosely(xmp);
}

function readProperties(meta: Chunk[], into: Metadata): void {
  for (const { name, data } of boxesOf(find(boxesOf(find(meta, 'iprp')), 'ipco'))) {
    if (name === 'pixi' && data[5] > 8) into.depth = `${data[5]}-bit depth`;
    if (name !== 'colr') continue;
    const [primaries, curve] = [data[5], data[7]];
    if (textAt(data, 0) !== 'nclx') into.profile = data.subarray(4);
    else if (!USUAL_PRIMARIES.includes(primaries) || HDR_CURVES.includes(curve))
      into.colourChunks = [{ name: 'cICP', data: Uint8Array.of(primaries, curve, 0, 1) }];
  }
  if (into.profile) into.colourChunks = [];
}

export function readBoxes(bytes: Uint8Array, into: Metadata): void {
  const boxes = boxesOf(bytes);
  for (const { name, data } of boxes) {
    const uuid = name === 'uuid' && bytesToHex(data.subarray(0, 16));
    if (uuid === C2PA_UUID) into.hasManifest = true;
    if (uuid === XMP_UUID) into.xmp ??= decodeLoosely(data.subarray(16));
  }
  const meta = boxesOf(find(boxes, 'meta')?.subarray(4));
  readProperties(meta, into);
  readItems(bytes, meta, into);
}
