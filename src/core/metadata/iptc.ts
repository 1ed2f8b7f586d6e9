/** IPTC's older format, IIM, and the Photoshop resources in which files carry it. */

import { joinBytes } from '../math/tensor.ts';
import { textAt, viewOf } from '../media/containers.ts';
import { bigEndian, type Metadata, PARTS, utf8 } from './metadata.ts';

const IPTC_RESOURCE = 0x0404;
const THUMBNAIL_RESOURCES = [0x0409, 0x040c];
const RECORD_MARK = 0x1c;
/** Numbers in the second record. */
const LOCATION = [26, 27, 90, 92, 95, 100, 101];
const PREVIEW = [200, 201, 202];

export const PHOTOSHOP_PREFIX = 'Photoshop 3.0\0';

/** Takes the IPTC records out of Photoshop's resources. Bare records are taken as they are. */
export function readResources(bytes: Uint8Array, into: Metadata): void {
  if (bytes[0] === RECORD_MARK) into.iptc = bytes;
  const view = viewOf(bytes);
  for (let at = 0; textAt(bytes, at) === '8BIM' && at + 12 <= bytes.length;) {
    const id = view.getUint16(at + 4);
    // A name of even length, with its count, comes before the size.
    const start = at + 6 + ((bytes[at + 6] + 2) & ~1) + 4;
    if (start > bytes.length) return;
    const size = view.getUint32(start - 4);
    if (id === IPTC_RESOURCE && size > 0) into.iptc = bytes.subarray(start, start + size);
    if (THUMBNAIL_RESOURCES.includes(id)) into.unportable.add(PARTS.thumbnail);
    at = start + size + (size % 2);
  }
}

export function asResource(iptc: Uint8Array): Uint8Array {
  const head = [utf8('8BIM'), bigEndian(IPTC_RESOURCE, 2), new Uint8Array(2)];
  return joinBytes([...head, bigEndian(iptc.length, 4), iptc, new Uint8Array(iptc.length % 2)]);
}

/** The records without a preview, and without the names of places if asked. */
export function portableIptc(
  bytes: Uint8Array,
  removeLocation: boolean,
): { iptc?: Uint8Array; hasLocation: boolean } {
  const kept = new Uint8Array(bytes.length);
  let length = 0;
  let hasLocation = false;
  // Only a preview is long enough to set the high bit of its size, and it comes last.
  for (let at = 0; bytes[at] === RECORD_MARK && bytes[at + 3] < 0x80;) {
    const record = bytes.subarray(at, at + 5 + 256 * bytes[at + 3] + (bytes[at + 4] ?? 0));
    const number = record[1] === 2 ? record[2] : -1;
    const isLocation = LOCATION.includes(number) && record.length > 5;
    hasLocation ||= isLocation;
    at += record.length;
    if (PREVIEW.includes(number) || (isLocation && removeLocation)) continue;
    kept.set(record, length);
    length += record.length;
  }
  return { iptc: length > 0 ? kept.subarray(0, length) : undefined, hasLocation };
}
