import sharp, { type Sharp } from 'sharp';
import { InputError } from '../../core/errors.ts';
import type { Codecs } from '../../core/host/platform.ts';
import { blankImage, checkImageSize, type RgbImage } from '../../core/media/image.ts';
import { unreadableImage } from '../image-errors.ts';

function open({ width, height, data }: RgbImage): Sharp {
  return sharp(data, { raw: { width, height, channels: 3 } });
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
  return image;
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
      if (stated.space === 'cmyk') return await fromInks(source);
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
  encodeWebp: (image, quality) => open(image).webp({ quality }).toBuffer(),
  encodeJpeg: (image, quality) => open(image).jpeg({ quality }).toBuffer(),
};

export function encodeLosslessWebp(image: RgbImage): Promise<Uint8Array> {
  return open(image).webp({ lossless: true }).toBuffer();
}
