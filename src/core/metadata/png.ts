/** The metadata of a PNG file. */

import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import { Unzlib, zlibSync } from 'fflate';
import { crc32 } from '../formats/crc32.ts';
import { LIMITS } from '../limits.ts';
import { joinBytes } from '../math/tensor.ts';
import { textAt, viewOf } from '../media/containers.ts';
import { asResource, PHOTOSHOP_PREFIX, readResources } from './iptc.ts';
import {
  after,
  bigEndian,
  type Chunk,
  decodeLoosely,
  type Metadata,
  PARTS,
  utf8,
  withoutExifPrefix,
} from './metadata.ts';

const SIGNATURE_BYTES = 8;
const XMP_KEYWORD = 'XML:com.adobe.xmp';
/** ImageMagick and ExifTool keep other formats' blocks in text chunks, in hexadecimal. */
const RAW_PROFILE = 'Raw profile type ';
const INCHES_PER_METRE = 1 / 0.0254;
const MOST_TEXTS = 1000;
/** Deflate expands at most a thousandfold, so one such piece cannot pass the limit by much. */
const PIECE_BYTES = 1024;

function* chunksOf(bytes: Uint8Array): Generator<Chunk> {
  const view = viewOf(bytes);
  for (let at = SIGNATURE_BYTES; at + 12 <= bytes.length; at += 12 + view.getUint32(at)) {
    const name = textAt(bytes, at + 4);
    yield { name, data: bytes.subarray(at + 8, at + 8 + view.getUint32(at)) };
    if (name === 'IEND') return;
  }
}

/** Unpacks chunks until together they reach the limit. */
class Unpacker {
  #left: number = LIMITS.metadataBytes;

  /** Throws if the chunk is damaged, or past the limit. */
  unpack(data: Uint8Array, isCompressed: boolean): Uint8Array {
    const parts: Uint8Array[] = [];
    const take = (part: Uint8Array): void => {
      this.#left -= part.length;
      if (this.#left < 0) throw new RangeError('The metadata is past the limit.');
      parts.push(part);
    };
    if (!isCompressed) {
      if (data.length > this.#left) throw new RangeError('The metadata is past the limit.');
      take(data);
      return data;
    }
    const stream = new Unzlib(take);
    for (let at = 0; at < data.length; at += PIECE_BYTES) {
      take(new Uint8Array());
      stream.push(data.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= data.length);
    }
    return joinBytes(parts);
  }
}

function contentOf({ name, data }: Chunk, unpacker: Unpacker): Uint8Array {
  const rest = data.subarray(data.indexOf(0) + 1);
  if (name === 'tEXt') return unpacker.unpack(rest, false);
  if (name !== 'iTXt') return unpacker.unpack(rest.subarray(1), true);
  // Two flags, a language and a translated keyword come before the text.
  const start = rest.indexOf(0, rest.indexOf(0, 2) + 1) + 1;
  return unpacker.unpack(rest.subarray(start), rest[0] === 1);
}

function readRawProfile(kind: string, text: string, into: Metadata): void {
  const [, , , ...lines] = text.split('\n');
  const block = hexToBytes(lines.join('').replace(/\s/g, ''));
  if (/^(exif|app1)$/.test(kind)) into.exif ??= withoutExifPrefix(block);
  else if (/^(iptc|8bim)$/.test(kind)) readResources(after(PHOTOSHOP_PREFIX, block) ?? block, into);
  else if (/^ic[cm]$/.test(kind)) into.profile ??= block;
  else if (kind === 'xmp') into.xmp ??= decodeLoosely(block);
  else into.unportable.add('other metadata');
}

function readText(chunk: Chunk, unpacker: Unpacker, into: Metadata): void {
  const keyword = textAt(chunk.data, 0, 80).split('\0')[0];
  try {
    if (into.texts.length >= MOST_TEXTS) throw new RangeError('There are too many texts.');
    const text = decodeLoosely(contentOf(chunk, unpacker));
    if (keyword === XMP_KEYWORD) into.xmp = text;
    else if (!keyword.startsWith(RAW_PROFILE)) into.texts.push([keyword, text]);
    else readRawProfile(keyword.slice(RAW_PROFILE.length).toLowerCase(), text, into);
  } catch {
    into.unread.add(keyword === XMP_KEYWORD ? PARTS.xmp : PARTS.text);
  }
}

/** The gamma and the primaries that stand for sRGB, in hundred-thousandths. */
const SRGB: Record<string, number[]> = {
  gAMA: [45455],
  cHRM: [31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000],
};

function namesSrgb({ name, data }: Chunk): boolean {
  if (name === 'cICP') return data[0] === 1 && data[1] === 13;
  const isClose = (value: number, i: number): boolean =>
    Math.abs(viewOf(data).getUint32(4 * i) - value) <= 100;
  return data.length !== 4 * SRGB[name].length || SRGB[name].every(isClose);
}

export function readPng(bytes: Uint8Array, into: Metadata): void {
  const unpacker = new Unpacker();
  const colour = new Map<string, Chunk>();
  let isSrgb = false;
  for (const chunk of chunksOf(bytes)) {
    const { name, data } = chunk;
    if (name === 'IHDR' && data[8] === 16) into.depth = '16-bit depth';
    else if (name === 'eXIf') into.exif = withoutExifPrefix(data);
    else if (name === 'caBX') into.hasManifest = true;
    else if (name === 'sRGB') isSrgb = true;
    else if (/^(gAMA|cHRM|cICP)$/.test(name)) colour.set(name, chunk);
    else if (/^[tzi](EX|TX)t$/.test(name)) readText(chunk, unpacker, into);
    else if (name === 'pHYs' && data[8] === 1) {
      const view = viewOf(data);
      into.dotsPerInch = [
        view.getUint32(0) / INCHES_PER_METRE,
        view.getUint32(4) / INCHES_PER_METRE,
      ];
    } else if (name === 'iCCP') {
      try {
        into.profile = contentOf(chunk, unpacker);
      } catch {
        into.unread.add(PARTS.profile);
      }
    }
  }
  // Viewers heed cICP first, then a profile or sRGB, and only then gamma and primaries.
  const heeded = [...colour.values()].filter(
    ({ name }) => name === 'cICP' || !(isSrgb || into.profile),
  );
  if (!heeded.every(namesSrgb)) into.colourChunks = heeded;
}

function latin1(text: string): Uint8Array {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

function textChunk(keyword: string, text: string): Chunk {
  // XMP must be in an international chunk. Some generators' readers know only the plain kind.
  const isPlain = keyword !== XMP_KEYWORD && /^[\n -~]*$/.test(text);
  const head = latin1(keyword + '\0'.repeat(isPlain ? 1 : 5));
  return { name: isPlain ? 'tEXt' : 'iTXt', data: joinBytes([head, utf8(text)]) };
}

function iptcChunk(iptc: Uint8Array): Chunk {
  const block = asResource(iptc);
  const lines = bytesToHex(block).replace(/.{1,72}/g, '$&\n');
  return textChunk(`${RAW_PROFILE}iptc`, `\niptc\n${String(block.length).padStart(8)}\n${lines}`);
}

function serialise({ name, data }: Chunk): Uint8Array {
  const body = joinBytes([utf8(name), data]);
  return joinBytes([bigEndian(data.length, 4), body, bigEndian(crc32(body), 4)]);
}

/** Puts metadata into a file that an encoder has just written. PNG holds all of it. */
export function writePng(file: Uint8Array, metadata: Metadata): Uint8Array {
  const { profile, colourChunks, exif, xmp, iptc, texts, dotsPerInch } = metadata;
  const added = [...colourChunks];
  if (profile)
    added.push({ name: 'iCCP', data: joinBytes([utf8('ICC profile\0\0'), zlibSync(profile)]) });
  if (dotsPerInch) {
    const perMetre = dotsPerInch.map((dots) => bigEndian(Math.round(dots * INCHES_PER_METRE), 4));
    added.push({ name: 'pHYs', data: joinBytes([...perMetre, Uint8Array.of(1)]) });
  }
  if (exif) added.push({ name: 'eXIf', data: exif });
  if (xmp) added.push(textChunk(XMP_KEYWORD, xmp));
  if (iptc) added.push(iptcChunk(iptc));
  added.push(...texts.map(([keyword, text]) => textChunk(keyword, text)));
  const headerEnd = SIGNATURE_BYTES + 25;
  // An encoder may state a resolution of its own after the header.
  const ownResolution = textAt(file, headerEnd + 4) === 'pHYs' ? 21 : 0;
  const rest = file.subarray(headerEnd + ownResolution);
  return joinBytes([file.subarray(0, headerEnd), ...added.map(serialise), rest]);
}
