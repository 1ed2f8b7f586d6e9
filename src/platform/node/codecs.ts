import sharp, { type Sharp } from 'sharp';
import { InputError } from '../../core/errors.ts';
import { checkImageSize, type RgbImage } from '../../core/image.ts';
import type { Codecs } from '../../core/platform.ts';
import { unreadableImage } from '../image-errors.ts';

function open({ width, height, data }: RgbImage): Sharp {
  return sharp(data, { raw: { width, height, channels: 3 } });
}

export const nodeCodecs: Codecs = {
  async decode(bytes) {
    try {
      // Like Pillow, this takes the stored values and applies no colour profile.
      const source = sharp(bytes, {
        autoOrient: true,
        ignoreIcc: true,
        limitInputPixels: false,
        failOn: 'error',
      });
      const stated = await source.metadata();
      checkImageSize(stated.width, stated.height);
      const { data, info } = await source
        .removeAlpha()
        .toColourspace('srgb')
        .raw({ depth: 'uchar' })
        .toBuffer({ resolveWithObject: true });
      return { width: info.width, height: info.height, data: new Uint8Array(data) };
    } catch (error) {
      throw error instanceof InputError ? error : unreadableImage(bytes);
    }
  },
  encodePng: (image) =>
    open(image).png({ compressionLevel: 1, adaptiveFiltering: true }).toBuffer(),
  encodeJpeg: (image, quality) => open(image).jpeg({ quality }).toBuffer(),
};

export function encodeLosslessWebp(image: RgbImage): Promise<Uint8Array> {
  return open(image).webp({ lossless: true }).toBuffer();
}
