/** What the structure of a picture or video file says, before anything is decoded. */

import { PictureError } from '../errors.ts';
import { imageFormatOf } from './image-formats.ts';

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function textAt(bytes: Uint8Array, start: number, length = 4): string {
  return String.fromCharCode(...bytes.subarray(start, start + length));
}

export function hasPngChunk(bytes: Uint8Array, name: string): boolean {
  return countPngChunks(bytes, name) > 0;
}

export function isAnimatedPng(bytes: Uint8Array): boolean {
  return imageFormatOf(bytes) === 'png' && hasPngChunk(bytes, 'acTL');
}

export function isAnimatedWebp(bytes: Uint8Array): boolean {
  return imageFormatOf(bytes) === 'webp' && textAt(bytes, 12) === 'VP8X' && (bytes[20] & 2) !== 0;
}

/** The canvas of an animated WebP file, and how long each frame shows, in milliseconds. */
export function webpAnimation(bytes: Uint8Array): {
  width: number;
  height: number;
  delays: number[];
} {
  const threeBytes = (at: number): number =>
    bytes[at] + 256 * bytes[at + 1] + 65_536 * bytes[at + 2];
  const view = viewOf(bytes);
  const delays: number[] = [];
  for (let at = 12; at + 24 <= bytes.length;) {
    if (textAt(bytes, at) === 'ANMF') delays.push(threeBytes(at + 20));
    const size = view.getUint32(at + 4, true);
    at += 8 + size + (size % 2);
  }
  return { width: 1 + threeBytes(24), height: 1 + threeBytes(27), delays };
}

function walkGif(bytes: Uint8Array): { frames: number; isWhole: boolean } {
  const paletteBytes = (flags: number): number => (flags & 0x80 ? 3 * 2 ** ((flags & 7) + 1) : 0);
  let at = 13 + paletteBytes(bytes[10]);
  let frames = 0;
  while (bytes[at] === 0x21 || bytes[at] === 0x2c) {
    if (bytes[at] === 0x2c) frames++;
    at += bytes[at] === 0x21 ? 2 : 11 + paletteBytes(bytes[at + 9]);
    while (bytes[at] > 0) at += 1 + bytes[at];
    at++;
  }
  return { frames, isWhole: bytes[at] === 0x3b };
}

function countPngChunks(bytes: Uint8Array, name: string): number {
  const view = viewOf(bytes);
  let count = 0;
  for (let at = 8; at + 12 <= bytes.length; at += 12 + view.getUint32(at))
    if (textAt(bytes, at + 4) === name) count++;
  return count;
}

/** Whether a GIF, PNG or WebP file has more than one frame. */
export function isAnimation(bytes: Uint8Array): boolean {
  if (isAnimatedWebp(bytes)) return webpAnimation(bytes).delays.length > 1;
  if (isAnimatedPng(bytes)) return countPngChunks(bytes, 'fcTL') > 1;
  return imageFormatOf(bytes) === 'gif' && walkGif(bytes).frames > 1;
}

/** A recording that was streamed states no size for its segment and clusters, so those are entered. */
function isWholeMatroska(bytes: Uint8Array): boolean {
  const widthAt = (at: number): number => Math.clz32(bytes[at]) - 23;
  const SEGMENT = '\x18\x53\x80\x67';
  let at = 0;
  while (at < bytes.length) {
    const sizeAt = at + widthAt(at);
    const width = widthAt(sizeAt);
    if (width > 8 || sizeAt + width > bytes.length) return false;
    const digits = [...bytes.subarray(sizeAt, sizeAt + width)];
    digits[0] &= 0xff >> width;
    const isOpen = digits.every((digit, i) => digit === (i === 0 ? 0xff >> width : 0xff));
    const size = isOpen ? 0 : digits.reduce((total, digit) => 256 * total + digit, 0);
    const isSegment = textAt(bytes, at) === SEGMENT;
    at = sizeAt + width + size;
    if (isSegment && !isOpen) break;
  }
  return at <= bytes.length;
}

function isWholeMp4(bytes: Uint8Array): boolean {
  const view = viewOf(bytes);
  for (let at = 0; at + 16 <= bytes.length;) {
    const stated = view.getUint32(at);
    // Some cameras add data of their own after the last box, and a size of 0 means "to the end".
    if (stated === 0 || !/^[\w ]{4}$/.test(textAt(bytes, at + 4))) return true;
    at += Math.max(8, stated === 1 ? Number(view.getBigUint64(at + 8)) : stated);
    if (at > bytes.length) return false;
  }
  return true;
}

/** A program that writes to a pipe cannot go back, and leaves the largest size. */
function isWholeRiff(bytes: Uint8Array): boolean {
  const size = viewOf(bytes).getUint32(4, true);
  return size === 2 ** 32 - 1 || 8 + size <= bytes.length;
}

const CONTAINERS: [RegExp, (bytes: Uint8Array) => boolean][] = [
  [/^GIF8/, (bytes) => walkGif(bytes).isWhole],
  [/^.E\xdf\xa3/s, isWholeMatroska],
  [/^RIFF.{4}(AVI |WEBP)/s, isWholeRiff],
  [/^.{4}(moov|mdat|wide|ftyp(?!hei|hev|mif1|msf1|avif))/s, isWholeMp4],
];

/** Whether the file may hold several frames. */
export function isClipFile(bytes: Uint8Array): boolean {
  const format = imageFormatOf(bytes);
  if (format === 'png' || format === 'webp') return isAnimatedPng(bytes) || isAnimatedWebp(bytes);
  return CONTAINERS.some(([signature]) => signature.test(textAt(bytes, 0, 12)));
}

export function cutVideo(): PictureError {
  return new PictureError('the video is cut short or damaged. Save or copy it again.');
}

/** Decoders give the frames before a cut without complaint, so the container is checked first. */
export function checkWholeClip(bytes: Uint8Array): void {
  const [, isWhole] = CONTAINERS.find(([start]) => start.test(textAt(bytes, 0, 12))) ?? [];
  if (isAnimatedPng(bytes) ? !hasPngChunk(bytes, 'IEND') : isWhole?.(bytes) === false)
    throw cutVideo();
}
