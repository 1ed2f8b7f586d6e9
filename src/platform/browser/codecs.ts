import { decode, encode } from 'fast-png';
import { InputError } from '../../core/errors.ts';
import type { Codecs } from '../../core/host/platform.ts';
import { checkImageSize, type RgbImage, toRgba } from '../../core/media/image.ts';
import { unreadableImage } from '../image-errors.ts';
import { decodeOnCanvas, toJpeg } from './canvas.ts';

function chunkNames(png: Uint8Array): string[] {
  const view = new DataView(png.buffer, png.byteOffset, png.length);
  const names: string[] = [];
  for (let at = 8; at + 8 <= png.length; at += 12 + view.getUint32(at)) {
    names.push(String.fromCharCode(...png.subarray(at + 4, at + 8)));
  }
  return names;
}

/** An 8-bit PNG without a canvas, which may perturb pixels and loses colour under transparency. */
function decodePlainPng(bytes: Uint8Array): RgbImage | undefined {
  if (String.fromCharCode(...bytes.subarray(1, 4)) !== 'PNG') return undefined;
  const header = new DataView(bytes.buffer, bytes.byteOffset + 16, 13);
  checkImageSize(header.getUint32(0), header.getUint32(4));
  const depth = header.getUint8(8);
  const palette = header.getUint8(9) === 3;
  const interlaced = header.getUint8(12);
  if (depth !== 8 || palette || interlaced || chunkNames(bytes).includes('eXIf')) return undefined;
  const { width, height, channels, data } = decode(bytes, { checkCrc: true });
  if (channels === 3) return { width, height, data: data as Uint8Array };
  const source = (i: number): number => channels * Math.floor(i / 3) + (channels === 4 ? i % 3 : 0);
  return { width, height, data: new Uint8Array(3 * width * height).map((_, i) => data[source(i)]) };
}

export const browserCodecs: Codecs = {
  async decode(bytes) {
    try {
      return (
        decodePlainPng(bytes) ??
        (await decodeOnCanvas(new Blob([bytes as Uint8Array<ArrayBuffer>])))
      );
    } catch (error) {
      throw error instanceof InputError ? error : unreadableImage(bytes);
    }
  },
  encodePng: (image) => Promise.resolve(encode({ ...image, channels: 3 }, { zlib: { level: 1 } })),
  // Browsers' own WebP encoders differ from libwebp's defaults, and Safari has none.
  async encodeWebp(image, quality) {
    const { default: encodeWebp } = await import('@jsquash/webp/encode.js');
    return new Uint8Array(
      await encodeWebp(new ImageData(toRgba(image), image.width, image.height), { quality }),
    );
  },
  encodeJpeg: async (image, quality) =>
    new Uint8Array(await (await toJpeg(image, quality)).arrayBuffer()),
};
