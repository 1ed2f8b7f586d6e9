/** Bringing a picture to the size that a model works at, and saying what that did to it. */

import { blankImage, type Box, paste, type RgbImage } from '../media/image.ts';
import type { PixelKernels } from './kernels.ts';
import { cover, type Interpolation, resize } from './resize.ts';

export const FITS = ['crop', 'pad', 'stretch'] as const;
export type Fit = (typeof FITS)[number];
export type ImageSize = Pick<RgbImage, 'width' | 'height'>;

/** Mid-grey, which is zero on a model's scale of −1 to 1. */
const MID_GREY = 128;

export function isSameSize(a: ImageSize, b: ImageSize): boolean {
  return a.width === b.width && a.height === b.height;
}

export function formatSize({ width, height }: ImageSize): string {
  return `${width}×${height}`;
}

/** Where a picture lies once it is scaled to fit inside `size`, and centred. */
export function paddedBox(image: ImageSize, size: ImageSize): Box {
  const scale = Math.min(size.width / image.width, size.height / image.height);
  const width = Math.max(1, Math.round(image.width * scale));
  const height = Math.max(1, Math.round(image.height * scale));
  return { x: (size.width - width) >> 1, y: (size.height - height) >> 1, width, height };
}

export function fitImage(
  image: RgbImage,
  size: ImageSize,
  fit: Fit,
  interpolation: Interpolation,
  kernels: PixelKernels,
): RgbImage {
  if (fit === 'crop') return cover(image, size, interpolation, kernels);
  if (fit === 'stretch') return resize(image, size, interpolation, kernels);
  const box = paddedBox(image, size);
  const canvas = blankImage(size.width, size.height);
  canvas.data.fill(MID_GREY);
  paste(canvas, resize(image, box, interpolation, kernels), box);
  return canvas;
}

/** What {@link fitImage} does to a picture of this size, or undefined if it does nothing. */
export function describeFit(image: ImageSize, size: ImageSize, fit: Fit): string | undefined {
  if (isSameSize(image, size)) return undefined;
  const from = formatSize(image);
  const to = formatSize(size);
  const aspect = (image.width * size.height) / (image.height * size.width);
  if (aspect === 1) return `scaled from ${from} to ${to}`;
  if (fit === 'stretch') return `stretched from ${from} to ${to}`;
  if (fit === 'pad') return `scaled from ${from} and padded with grey to ${to}`;
  const lost = Math.ceil(100 * (1 - Math.min(aspect, 1 / aspect)));
  return `scaled from ${from} and cropped to ${to}, which cut off ${lost}% of the ${aspect > 1 ? 'width' : 'height'}`;
}
