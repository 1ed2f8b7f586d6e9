import { InputError } from '../../core/errors.ts';
import {
  checkImageSize,
  fromRgba,
  type RgbImage,
  toRgba,
  splitRgba,
} from '../../core/media/image.ts';
import { fromSamples } from '../../core/media/samples.ts';
import { arrayKernels, type PixelKernels } from '../../core/pixels/kernels.ts';
import { upright } from '../orientation.ts';

type Context = OffscreenCanvasRenderingContext2D;

function blank(width: number, height: number): Context {
  return new OffscreenCanvas(width, height).getContext('2d', {
    willReadFrequently: true,
  }) as Context;
}

function canvasOf(image: RgbImage): Context {
  const context = blank(image.width, image.height);
  context.putImageData(new ImageData(toRgba(image), image.width, image.height), 0, 0);
  return context;
}

function pixelsOf(context: Context): RgbImage {
  const { width, height } = context.canvas;
  return fromRgba(context.getImageData(0, 0, width, height).data, width, height);
}

/** The browser converts the frame to RGB as it draws it. */
export function drawFrame(frame: VideoFrame, width: number, height: number): RgbImage {
  const context = blank(width, height);
  context.drawImage(frame, 0, 0, width, height);
  return pixelsOf(context);
}

export function toJpeg(image: RgbImage, quality: number): Promise<Blob> {
  return canvasOf(image).canvas.convertToBlob({ type: 'image/jpeg', quality: quality / 100 });
}

/** Chromium leaves a frame's values as they are stored, and says how to turn them. */
function orientationOfFrame(frame: VideoFrame & { rotation?: number; flip?: boolean }): number {
  const byQuarterTurns = frame.flip ? [2, 5, 4, 7] : [1, 6, 3, 8];
  return byQuarterTurns[(frame.rotation ?? 0) / 90];
}

/** A canvas multiplies colour by alpha, and so loses it. A video frame keeps it. */
async function underTransparency(bitmap: ImageBitmap): Promise<RgbImage> {
  if (typeof VideoFrame === 'undefined')
    throw new InputError(
      'this browser cannot read the colours under its transparency. Save it without alpha.',
    );
  const frame = new VideoFrame(bitmap, { timestamp: 0 });
  try {
    const data = new Uint8Array(frame.allocationSize());
    await frame.copyTo(data);
    for (let i = 0; frame.format?.startsWith('BGR') && i < data.length; i += 4)
      [data[i], data[i + 2]] = [data[i + 2], data[i]];
    const stored = { width: frame.codedWidth, height: frame.codedHeight, channels: 4, data };
    return fromSamples(upright(stored, orientationOfFrame(frame)));
  } finally {
    frame.close();
  }
}

/** Upright, and converted to sRGB as the browser shows it. Colours under transparency are lost. */
export async function decodeAsShown(file: Blob): Promise<RgbImage> {
  const bitmap = await createImageBitmap(file);
  try {
    const context = blank(bitmap.width, bitmap.height);
    context.drawImage(bitmap, 0, 0);
    const { data, width, height } = context.getImageData(0, 0, bitmap.width, bitmap.height);
    return splitRgba(data, width, height);
  } finally {
    bitmap.close();
  }
}

/** Upright, with the stored values and no colour profile applied. */
export async function decodeOnCanvas(file: Blob | VideoFrame): Promise<RgbImage> {
  const bitmap = await createImageBitmap(file, {
    colorSpaceConversion: 'none',
    premultiplyAlpha: 'none',
  });
  try {
    checkImageSize(bitmap.width, bitmap.height);
    const context = blank(bitmap.width, bitmap.height);
    context.drawImage(bitmap, 0, 0);
    const { data, width, height } = context.getImageData(0, 0, bitmap.width, bitmap.height);
    let opaque = true;
    for (let i = 3; opaque && i < data.length; i += 4) opaque = data[i] === 255;
    return opaque ? fromRgba(data, width, height) : await underTransparency(bitmap);
  } finally {
    bitmap.close();
  }
}

export const canvasKernels: Pick<PixelKernels, 'paint' | 'jpeg'> = {
  paint(image, patches) {
    const context = canvasOf(image);
    for (const { x, y, width, height, colour } of patches) {
      context.fillStyle = `rgb(${colour.join(' ')})`;
      context.fillRect(x, y, width, height);
    }
    return pixelsOf(context);
  },
  // At quality 100 browsers stop subsampling chroma, and Pillow does not.
  jpeg: async (image, quality) =>
    quality === 100
      ? arrayKernels.jpeg(image, quality)
      : decodeOnCanvas(await toJpeg(image, quality)),
};
