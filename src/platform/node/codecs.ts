import sharp, { type Sharp } from 'sharp';
import type { Codecs } from '../../core/host/platform.ts';
import { range } from '../../core/math/numbers.ts';
import { imageFormatOf } from '../../core/media/image-formats.ts';
import {
  blankImage,
  checkImageSize,
  crop,
  splitRgba,
  type RgbImage,
  toRgba,
  withAlpha,
} from '../../core/media/image.ts';
import {
  type DeepSamples,
  fromSamples,
  severalPages,
  unusualSamples,
} from '../../core/media/samples.ts';
import { flatten, withoutAlpha } from '../../core/media/transparency.ts';
import { bmpSize, withBmpAlpha } from '../bmp.ts';
import { explainFailure, unreadableImage } from '../image-errors.ts';
import { videoCodecs } from '../video/codecs.ts';
import { startFfmpeg } from './ffmpeg.ts';

function open(image: RgbImage): Sharp {
  const { width, height, data, alpha } = image;
  return sharp(alpha ? toRgba(image) : data, { raw: { width, height, channels: alpha ? 4 : 3 } });
}

/** The plain formula that Pillow and browsers use. sharp would apply a printer's profile. */
async function fromInks(source: Sharp): Promise<RgbImage> {
  const { data, info } = await source
    .pipelineColourspace('cmyk')
    .toColourspace('cmyk')
    .raw({ depth: 'uchar' })
    .toBuffer({ resolveWithObject: true });
  const image = blankImage(info.width, info.height);
  for (let i = 0; i < image.data.length; i++) {
    const pixel = info.channels * Math.floor(i / 3);
    image.data[i] = Math.round(((255 - data[pixel + (i % 3)]) * (255 - data[pixel + 3])) / 255);
  }
  return info.channels > 4 ? withAlpha(image, (pixel) => data[info.channels * pixel + 4]) : image;
}

async function fromFloats(source: Sharp, isGrey: boolean): Promise<RgbImage> {
  const space = isGrey ? 'b-w' : 'scrgb';
  const { data, info } = await source
    .toColourspace(space)
    .raw({ depth: 'float' })
    .toBuffer({ resolveWithObject: true });
  return fromSamples({ ...info, data: new Float32Array(new Uint8Array(data).buffer) });
}

async function toRgb(source: Sharp): Promise<RgbImage> {
  const { data, info } = await source
    .toColourspace('srgb')
    .raw({ depth: 'uchar' })
    .toBuffer({ resolveWithObject: true });
  const { width, height, channels } = info;
  if (channels === 3) return { width, height, data: new Uint8Array(data) };
  return splitRgba(data, width, height);
}

/** Like Pillow, this takes the stored values and applies no colour profile. */
const READING = {
  autoOrient: true,
  ignoreIcc: true,
  limitInputPixels: false,
  failOn: 'error',
} as const;

async function decodeStill(bytes: Uint8Array): Promise<RgbImage> {
  if (imageFormatOf(bytes) === 'bmp') {
    const { width, height } = bmpSize(bytes);
    checkImageSize(width, height);
    const clip = await nodeVideo.decode(bytes).catch(() => Promise.reject(unreadableImage(bytes)));
    return withBmpAlpha(withoutAlpha(clip.frames[0]), bytes);
  }
  const source = sharp(bytes, READING);
  const stated = await source.metadata().catch(() => undefined);
  if (!stated && imageFormatOf(bytes) === 'tif')
    return (await import('../tiff.ts')).decodeTiff(bytes, nodeVideo);
  if (!stated) throw unreadableImage(bytes);
  const { width, height, format, pages = 1, space, depth, channels } = stated;
  checkImageSize(width, height);
  // A smaller second page is a thumbnail.
  if (format === 'tiff' && pages > 1 && (await sharp(bytes, { page: 1 }).metadata()).width >= width)
    throw severalPages();
  if (depth === 'float') return fromFloats(source, channels < 3);
  if (depth !== 'uchar' && depth !== 'ushort') throw unusualSamples();
  return space === 'cmyk' ? fromInks(source) : toRgb(source);
}

async function decodeDeep(bytes: Uint8Array): Promise<DeepSamples | undefined> {
  const source = sharp(bytes, READING);
  const stated = await source.metadata().catch(() => undefined);
  if (stated?.depth !== 'ushort' || stated.space === 'cmyk') return undefined;
  const { data, info } = await source
    .toColourspace('rgb16')
    .raw({ depth: 'ushort' })
    .toBuffer({ resolveWithObject: true });
  const { width, height, channels } = info;
  return { width, height, channels, data: new Uint16Array(new Uint8Array(data).buffer) };
}

/** Unless sRGB is named, sharp takes a 16-bit picture to Display P3. */
function decodeToSrgb(bytes: Uint8Array): Promise<RgbImage | undefined> {
  const source = sharp(bytes, { ...READING, ignoreIcc: false });
  return toRgb(source.withIccProfile('srgb')).catch(() => undefined);
}

export const nodeVideo = videoCodecs(startFfmpeg);

export const nodeCodecs: Codecs = {
  decode: (bytes) => explainFailure(bytes, () => decodeStill(bytes)),
  decodeToSrgb,
  decodeDeep,
  decodeWebpFrames: (bytes) =>
    explainFailure(bytes, async () => {
      const source = sharp(bytes, { ...READING, autoOrient: false, animated: true });
      const { pages = 1 } = await source.metadata();
      // The frames come as one tall picture.
      const strip = await toRgb(source);
      const { width } = strip;
      const height = strip.height / pages;
      return range(pages).map((page) => {
        const frame = crop(strip, { x: 0, y: page * height, width, height });
        const { alpha } = strip;
        return alpha ? withAlpha(frame, (pixel) => alpha[page * width * height + pixel]) : frame;
      });
    }),
  encodePng: (image) =>
    open(image).png({ compressionLevel: 1, adaptiveFiltering: true }).toBuffer(),
  encodeLosslessWebp: (image) => open(image).webp({ lossless: true, exact: true }).toBuffer(),
  encodeWebp: (image, quality) => open(image).webp({ quality }).toBuffer(),
  encodeJpeg: (image, quality) => open(flatten(image)).jpeg({ quality }).toBuffer(),
};
