import { decode, encode } from 'fast-png';
import { imageDimensionsFromData } from 'image-dimensions';
import type { Codecs } from '../../core/host/platform.ts';
import { range } from '../../core/math/numbers.ts';
import { hasPngChunk } from '../../core/media/containers.ts';
import { imageFormatOf, unsupportedFormatOf } from '../../core/media/image-formats.ts';
import { checkImageSize, type RgbImage, toRgba, withAlpha } from '../../core/media/image.ts';
import { type DeepSamples, fromSamples } from '../../core/media/samples.ts';
import { flatten } from '../../core/media/transparency.ts';
import { orientationOf } from '../../core/metadata/exif.ts';
import { readMetadata } from '../../core/metadata/read.ts';
import { mapSeries } from '../../core/queue.ts';
import { bmpSize } from '../bmp.ts';
import { explainFailure, unreadableImage } from '../image-errors.ts';
import { upright } from '../orientation.ts';
import { videoCodecs } from '../video/codecs.ts';
import { decodeAsShown, decodeOnCanvas, toJpeg } from './canvas.ts';

/** An 8-bit PNG without a canvas, which may perturb pixels and loses colour under transparency. */
function decodePlainPng(bytes: Uint8Array): RgbImage | undefined {
  if (String.fromCharCode(...bytes.subarray(1, 4)) !== 'PNG') return undefined;
  const header = new DataView(bytes.buffer, bytes.byteOffset + 16, 13);
  const depth = header.getUint8(8);
  const palette = header.getUint8(9) === 3;
  const interlaced = header.getUint8(12);
  if (depth !== 8 || palette || interlaced || hasPngChunk(bytes, 'eXIf')) return undefined;
  const { width, height, channels, data, transparency } = decode(bytes, { checkCrc: true });
  const stored = { width, height, data: data as Uint8Array };
  const image = channels === 3 ? stored : fromSamples({ ...stored, channels });
  if (!transparency) return image;
  // The file names one colour that is clear.
  return withAlpha(image, (pixel) =>
    transparency.every((value, channel) => value === data[channels * pixel + channel]) ? 0 : 255,
  );
}

/** The values are as stored, so the caller must turn them as the file's EXIF data says. */
async function decodeStoredDeep(bytes: Uint8Array): Promise<DeepSamples | undefined> {
  const format = imageFormatOf(bytes);
  if (format === 'tif') return (await import('../tiff.ts')).decodeDeepTiff(bytes);
  if (format !== 'png') return undefined;
  const { width, height, channels, data } = decode(bytes);
  return data instanceof Uint16Array ? { width, height, channels, data } : undefined;
}

async function decodeDeep(bytes: Uint8Array): Promise<DeepSamples | undefined> {
  const stored = await decodeStoredDeep(bytes);
  return stored && upright(stored, orientationOf(readMetadata(bytes).exif));
}

function encodePng(image: RgbImage): Uint8Array {
  const { width, height, data, alpha } = image;
  const samples = alpha ? { data: toRgba(image), channels: 4 } : { data, channels: 3 };
  return encode({ width, height, ...samples }, { zlib: { level: 1 } });
}

export const browserVideo = videoCodecs(
  async () => (await import('./ffmpeg.ts')).startFfmpeg(),
  () => import('./web-codecs.ts'),
);

async function decodeStill(bytes: Uint8Array): Promise<RgbImage> {
  const format = imageFormatOf(bytes);
  // Some browsers decode it, but its profile and metadata would be lost without a word.
  if (unsupportedFormatOf(bytes) === 'JPEG XL') throw unreadableImage(bytes);
  if (format === 'tif') return (await import('../tiff.ts')).decodeTiff(bytes, browserVideo);
  const size = format === 'bmp' ? bmpSize(bytes) : imageDimensionsFromData(bytes);
  if (size) checkImageSize(size.width, size.height);
  return decodePlainPng(bytes) ?? decodeOnCanvas(new Blob([bytes as Uint8Array<ArrayBuffer>]));
}

function decodeWebpFrames(data: Uint8Array): Promise<RgbImage[]> {
  const decoder = new ImageDecoder({ data, type: 'image/webp', colorSpaceConversion: 'none' });
  return explainFailure(data, async () => {
    await Promise.all([decoder.tracks.ready, decoder.completed]);
    return mapSeries(range(decoder.tracks.selectedTrack?.frameCount ?? 0), async (frameIndex) => {
      const { image } = await decoder.decode({ frameIndex });
      return decodeOnCanvas(image).finally(() => image.close());
    });
  }).finally(() => decoder.close());
}

export const browserCodecs: Codecs = {
  decode: (bytes) => explainFailure(bytes, () => decodeStill(bytes)),
  decodeToSrgb: (bytes) =>
    decodeAsShown(new Blob([bytes as Uint8Array<ArrayBuffer>])).catch(() => undefined),
  decodeDeep,
  ...('ImageDecoder' in globalThis && { decodeWebpFrames }),
  encodePng: (image) => Promise.resolve(encodePng(image)),
  // Browsers' own WebP encoders differ from libwebp's defaults, and Safari has none.
  async encodeWebp(image, quality) {
    const { default: encodeWebp } = await import('@jsquash/webp/encode.js');
    return new Uint8Array(
      await encodeWebp(new ImageData(toRgba(image), image.width, image.height), { quality }),
    );
  },
  encodeJpeg: async (image, quality) =>
    new Uint8Array(await (await toJpeg(flatten(image), quality)).arrayBuffer()),
};
