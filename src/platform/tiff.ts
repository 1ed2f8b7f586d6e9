import { decode, type TiffIfd } from 'tiff';
import { PictureError } from '../core/errors.ts';
import type { VideoCodecs } from '../core/host/platform.ts';
import { checkImageSize, type RgbImage } from '../core/media/image.ts';
import {
  type DeepSamples,
  fromSamples,
  severalPages,
  unusualSamples,
} from '../core/media/samples.ts';

const FORMATS = { unsigned: 1, float: 3 };
/** None, LZW and the two codes of Deflate. */
const PLAIN_COMPRESSIONS = [1, 5, 8, 32946];
const GREY_OR_RGB = [1, 2];

function secondPage(bytes: Uint8Array): TiffIfd | undefined {
  try {
    return decode(bytes, { ignoreImageData: true, pages: [1] })[0];
  } catch {
    return undefined;
  }
}

function isPlainPage(page: TiffIfd): boolean {
  const bits = page.bitsPerSample;
  return (
    PLAIN_COMPRESSIONS.includes(page.compression) &&
    GREY_OR_RGB.includes(page.type) &&
    (page.planarConfiguration === 1 || page.components === 1) &&
    (page.sampleFormat === FORMATS.float ? page.predictor === 1 && bits >= 32 : bits >= 8)
  );
}

/** Browsers read no TIFF, and libvips none with 64-bit values. A small library takes the usual kinds, and ffmpeg.wasm the other integer ones. */
export async function decodeTiff(bytes: Uint8Array, video: VideoCodecs): Promise<RgbImage> {
  const [page] = decode(bytes, { ignoreImageData: true, pages: [0] });
  const { width, height, bitsPerSample: bits, components: channels } = page;
  checkImageSize(width, height);
  // A smaller second page is a thumbnail.
  if ((secondPage(bytes)?.width ?? 0) >= width) throw severalPages();
  const isFloat = page.sampleFormat === FORMATS.float;
  if (!isFloat && (page.sampleFormat !== FORMATS.unsigned || bits > 16)) throw unusualSamples();
  const isPlain = isPlainPage(page);
  if ((page.orientation || 1) !== 1 || channels > 4 || (isFloat && !isPlain))
    throw new PictureError('this kind of TIFF file cannot be read here. Save it as PNG.');
  if (!isPlain) return (await video.decode(bytes)).frames[0];
  return fromSamples({ width, height, channels, data: decode(bytes, { pages: [0] })[0].data });
}

export function decodeDeepTiff(bytes: Uint8Array): DeepSamples | undefined {
  if (!isPlainPage(decode(bytes, { ignoreImageData: true, pages: [0] })[0])) return undefined;
  const [{ width, height, components: channels, data }] = decode(bytes, { pages: [0] });
  return data instanceof Uint16Array ? { width, height, channels, data } : undefined;
}
