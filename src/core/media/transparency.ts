/** Pictures that let their background show. */

import { hasPngChunk } from './containers.ts';
import { imageFormatOf } from './image-formats.ts';
import { blankImage, type RgbImage } from './image.ts';
import { framesOf, isClip, type Media } from './media.ts';

export const WHITE = 255;
export const BLACK = 0;

export function isTransparent(media: Media): boolean {
  return framesOf(media).some(({ alpha }) => alpha !== undefined);
}

/** The stored colours, also of the pixels that transparency hides. */
export function withoutAlpha({ width, height, data }: RgbImage): RgbImage {
  return { width, height, data };
}

/** The colours of `changed` under the transparency of `original`. */
export function withAlphaOf({ alpha }: RgbImage, changed: RgbImage): RgbImage {
  return alpha ? { ...changed, alpha } : changed;
}

/** The picture as it looks on a background of one grey level. */
export function flatten<M extends Media>(media: M, background = WHITE): M {
  if (isClip(media))
    return { ...media, frames: media.frames.map((frame) => flatten(frame, background)) };
  if (!media.alpha) return media;
  const { width, height, data, alpha } = media;
  const flat = blankImage(width, height);
  for (let pixel = 0, i = 0; pixel < alpha.length; pixel++) {
    const behind = background * (255 - alpha[pixel]) + 127;
    for (const end = i + 3; i < end; i++) flat.data[i] = (data[i] * alpha[pixel] + behind) / 255;
  }
  return flat as M;
}

/** False if the file's header rules transparency out, so that it need not be decoded to tell. */
export function mayBeTransparent(bytes: Uint8Array): boolean {
  const format = imageFormatOf(bytes);
  if (format !== 'png') return format !== 'jpg';
  const colourType = bytes[25];
  return (colourType & 4) !== 0 || hasPngChunk(bytes, 'tRNS');
}
