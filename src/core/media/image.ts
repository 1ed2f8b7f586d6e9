import { PictureError } from '../errors.ts';
import { LIMITS } from '../limits.ts';

/** Rows of red, green and blue bytes, from the top left. */
export interface RgbImage {
  width: number;
  height: number;
  data: Uint8Array;
  /** A byte for each pixel, where 0 is clear. Only a picture with some transparency has it. */
  alpha?: Uint8Array;
}

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export function checkImageSize(width: number, height: number): void {
  if (Math.max(width, height) > LIMITS.imageSide || width * height > LIMITS.imagePixels) {
    throw new PictureError(
      `${width}×${height} pixels is past the limit of ${LIMITS.imageSide} a side and ` +
        `${LIMITS.imagePixels / 1e6} megapixels. Use a smaller image.`,
    );
  }
}

/** Whether two pictures of one size have the same colours. */
export function isSameImage(a: RgbImage, b: RgbImage): boolean {
  return a.data.every((value, index) => value === b.data[index]);
}

export function hasOddSide({ width, height }: RgbImage): boolean {
  return width % 2 === 1 || height % 2 === 1;
}

export function blankImage(width: number, height: number): RgbImage {
  return { width, height, data: new Uint8Array(width * height * 3) };
}

export function crop(image: RgbImage, box: Box): RgbImage {
  const result = blankImage(box.width, box.height);
  for (let row = 0; row < box.height; row++) {
    const start = ((box.y + row) * image.width + box.x) * 3;
    result.data.set(image.data.subarray(start, start + box.width * 3), row * box.width * 3);
  }
  return result;
}

/** Writes `patch` into `target`, inside which it must lie. */
export function paste(target: RgbImage, patch: RgbImage, { x, y }: Pick<Box, 'x' | 'y'>): void {
  const rowLength = 3 * patch.width;
  for (let row = 0; row < patch.height; row++) {
    const values = patch.data.subarray(row * rowLength, (row + 1) * rowLength);
    target.data.set(values, 3 * ((y + row) * target.width + x));
  }
}

export function toRgba({ data, alpha }: RgbImage): Uint8ClampedArray<ArrayBuffer> {
  const rgba = new Uint8ClampedArray((data.length / 3) * 4).fill(255);
  for (let from = 0, to = 0; from < data.length; from += 3, to += 4) {
    rgba[to] = data[from];
    rgba[to + 1] = data[from + 1];
    rgba[to + 2] = data[from + 2];
    if (alpha) rgba[to + 3] = alpha[to / 4];
  }
  return rgba;
}

/** Drops the alpha channel. */
export function fromRgba(rgba: ArrayLike<number>, width: number, height: number): RgbImage {
  const image = blankImage(width, height);
  for (let from = 0, to = 0; to < image.data.length; from += 4, to += 3) {
    image.data[to] = rgba[from];
    image.data[to + 1] = rgba[from + 1];
    image.data[to + 2] = rgba[from + 2];
  }
  return image;
}

/** `image` with the alpha that `alphaAt` gives for each pixel, unless all are opaque. */
export function withAlpha(image: RgbImage, alphaAt: (pixel: number) => number): RgbImage {
  const alpha = new Uint8ClampedArray(image.width * image.height);
  let isOpaque = true;
  for (let pixel = 0; pixel < alpha.length; pixel++) {
    alpha[pixel] = alphaAt(pixel);
    isOpaque &&= alpha[pixel] === 255;
  }
  return isOpaque ? image : { ...image, alpha: new Uint8Array(alpha.buffer) };
}

/** The colours, with the alpha channel beside them. */
export function splitRgba(rgba: ArrayLike<number>, width: number, height: number): RgbImage {
  return withAlpha(fromRgba(rgba, width, height), (pixel) => rgba[4 * pixel + 3]);
}

const SIGNED = new Float32Array(256).map((_, byte) => byte / 127.5 - 1);

/** Three planes in [-1, 1], as an autoencoder takes them. */
export function toPlanes({ data }: RgbImage): Float32Array {
  const area = data.length / 3;
  const planes = new Float32Array(data.length);
  for (let channel = 0; channel < 3; channel++) {
    for (let i = 0; i < area; i++) planes[channel * area + i] = SIGNED[data[3 * i + channel]];
  }
  return planes;
}

export function fromPlanes(planes: Float32Array, width: number, height: number): RgbImage {
  const area = width * height;
  const data = new Uint8ClampedArray(3 * area);
  for (let channel = 0; channel < 3; channel++) {
    for (let i = 0; i < area; i++) data[3 * i + channel] = (planes[channel * area + i] + 1) * 127.5;
  }
  return { width, height, data: new Uint8Array(data.buffer) };
}
