/** The metadata of a JPEG file. */

import { LIMITS } from '../limits.ts';
import { joinBytes } from '../math/tensor.ts';
import { textAt, viewOf } from '../media/containers.ts';
import { asResource, PHOTOSHOP_PREFIX, readResources } from './iptc.ts';
import {
  after,
  bigEndian,
  decodeLoosely,
  EXIF_PREFIX,
  type Metadata,
  PARTS,
  utf8,
} from './metadata.ts';

const MARKERS = { jfif: 0xe0, app1: 0xe1, app2: 0xe2, jumbf: 0xeb, iptc: 0xed, comment: 0xfe };
const START_OF_SCAN = 0xda;
const XMP_PREFIX = 'http://ns.adobe.com/xap/1.0/\0';
const EXTENDED_XMP_PREFIX = 'http://ns.adobe.com/xmp/extension/\0';
const PROFILE_PREFIX = 'ICC_PROFILE\0';
const SEGMENT_BYTES = 65_533;
const MOST_SEGMENTS = 10_000;

interface Segment {
  marker: number;
  data: Uint8Array;
  end: number;
}

function segmentsOf(bytes: Uint8Array): Segment[] {
  const view = viewOf(bytes);
  const segments: Segment[] = [];
  for (let at = 2; at + 4 <= bytes.length && segments.length < MOST_SEGMENTS;) {
    const marker = bytes[at + 1];
    // Decoders pass over padding and stray bytes between segments.
    if (bytes[at] !== 0xff || marker === 0xff || marker === 0) {
      at++;
      continue;
    }
    if (marker === START_OF_SCAN) break;
    const end = at + 2 + view.getUint16(at + 2);
    segments.push({ marker, data: bytes.subarray(at + 4, end), end });
    at = end;
  }
  return segments;
}

export function readJpeg(bytes: Uint8Array, into: Metadata): void {
  const segments = segmentsOf(bytes);
  const all = (marker: number, prefix = ''): Uint8Array[] =>
    segments.flatMap((each) => (each.marker === marker && after(prefix, each.data)) || []);
  into.exif = all(MARKERS.app1, EXIF_PREFIX).at(0);
  into.xmp = all(MARKERS.app1, XMP_PREFIX).slice(0, 1).map(decodeLoosely).at(0);
  // Each piece of a profile starts with its number, and the count of pieces.
  const pieces = all(MARKERS.app2, PROFILE_PREFIX).sort((a, b) => a[0] - b[0]);
  if (pieces.some((piece) => piece[1] !== pieces.length)) into.unread.add(PARTS.profile);
  else if (pieces.length > 0) into.profile = joinBytes(pieces.map((piece) => piece.subarray(2)));
  readResources(joinBytes(all(MARKERS.iptc, PHOTOSHOP_PREFIX)), into);
  const comments = all(MARKERS.comment);
  if (comments.length * SEGMENT_BYTES > LIMITS.metadataBytes) into.unread.add(PARTS.text);
  else into.texts = comments.map((data) => ['Comment', decodeLoosely(data).replaceAll('\0', '')]);
  into.hasManifest = all(MARKERS.jumbf, 'JP').some((data) => textAt(data, 0, 64).includes('c2pa'));
  if (all(MARKERS.app1, EXTENDED_XMP_PREFIX).length > 0) into.unportable.add('extended XMP data');
  if (all(MARKERS.app2, 'MPF\0').length > 0)
    into.unportable.add('attached previews or HDR gain map');
  const [jfif] = all(MARKERS.jfif, 'JFIF\0');
  if (!jfif || jfif.length < 9) return;
  if (jfif[7] > 0) into.unportable.add(PARTS.thumbnail);
  const unitsPerInch = [0, 1, 2.54][jfif[2]];
  const dotsAt = (at: number): number => unitsPerInch * viewOf(jfif).getUint16(at);
  if (unitsPerInch) into.dotsPerInch = [dotsAt(3), dotsAt(5)];
}

function segment(marker: number, ...parts: Uint8Array[]): Uint8Array {
  const data = joinBytes(parts);
  return joinBytes([Uint8Array.of(0xff, marker), bigEndian(data.length + 2, 2), data]);
}

function profileSegments(profile: Uint8Array): Uint8Array[] {
  const size = SEGMENT_BYTES - PROFILE_PREFIX.length - 2;
  const length = Math.ceil(profile.length / size);
  return Array.from({ length }, (_, index) =>
    segment(
      MARKERS.app2,
      utf8(PROFILE_PREFIX),
      Uint8Array.of(index + 1, length),
      profile.subarray(index * size, (index + 1) * size),
    ),
  );
}

/** The part of `metadata` that fits into a JPEG file's segments. */
export function heldByJpeg(metadata: Metadata): Metadata {
  const { profile, exif, xmp, iptc, texts } = metadata;
  const fits = (prefix: string, { length }: Uint8Array): boolean =>
    prefix.length + length <= SEGMENT_BYTES;
  return {
    ...metadata,
    profile: profile && profile.length <= 255 * 65_000 ? profile : undefined,
    colourChunks: [],
    exif: exif && fits(EXIF_PREFIX, exif) ? exif : undefined,
    xmp: xmp && fits(XMP_PREFIX, utf8(xmp)) ? xmp : undefined,
    iptc: iptc && fits(PHOTOSHOP_PREFIX, asResource(iptc)) ? iptc : undefined,
    texts: texts.filter(([keyword, text]) => /^comment$/i.test(keyword) && fits('', utf8(text))),
  };
}

/** Puts what {@link heldByJpeg} gave into a file that an encoder has just written. */
export function writeJpeg(file: Uint8Array, metadata: Metadata): Uint8Array {
  const { profile, exif, xmp, iptc, texts, dotsPerInch } = metadata;
  const added: Uint8Array[] = [];
  if (dotsPerInch) {
    const dots = dotsPerInch.map((value) => bigEndian(Math.min(Math.round(value), 0xffff), 2));
    added.push(segment(MARKERS.jfif, utf8('JFIF\0\x01\x01\x01'), ...dots, new Uint8Array(2)));
  }
  if (exif) added.push(segment(MARKERS.app1, utf8(EXIF_PREFIX), exif));
  if (xmp) added.push(segment(MARKERS.app1, utf8(XMP_PREFIX), utf8(xmp)));
  if (profile) added.push(...profileSegments(profile));
  if (iptc) added.push(segment(MARKERS.iptc, utf8(PHOTOSHOP_PREFIX), asResource(iptc)));
  added.push(...texts.map(([, text]) => segment(MARKERS.comment, utf8(text))));
  // A browser's encoder starts with a resolution and an sRGB profile of its own.
  const own = segmentsOf(file).findLast(({ marker }) => marker >= MARKERS.jfif);
  return joinBytes([file.subarray(0, 2), ...added, file.subarray(own?.end ?? 2)]);
}
