import { type RgbImage, withAlpha } from '../core/media/image.ts';
import { unreadableImage } from './image-errors.ts';

/** The oldest header has 12 bytes and 16-bit sides. A negative height means that rows run downwards. */
export function bmpSize(bytes: Uint8Array): { width: number; height: number } {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  // Decoders fill in the rows that a cut file lacks.
  if (bytes.length < 26 || view.getUint32(2, true) > bytes.length) throw unreadableImage(bytes);
  return view.getUint32(14, true) === 12
    ? { width: view.getUint16(18, true), height: view.getUint16(20, true) }
    : { width: view.getInt32(18, true), height: Math.abs(view.getInt32(22, true)) };
}

/** Adds the alpha of a 32-bit file whose header has a mask for it. ffmpeg.wasm also takes a spare byte for alpha. */
export function withBmpAlpha(image: RgbImage, bytes: Uint8Array): RgbImage {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const hasMasks = view.getUint32(14, true) >= 56 && view.getUint16(28, true) === 32;
  if (!hasMasks || view.getUint32(66, true) !== 0xff000000) return image;
  const { width, height } = image;
  const start = view.getUint32(10, true);
  const runsUpwards = view.getInt32(22, true) > 0;
  const found = withAlpha(image, (pixel) => {
    const y = Math.floor(pixel / width);
    const row = runsUpwards ? height - 1 - y : y;
    return bytes[start + 4 * (row * width + (pixel % width)) + 3];
  });
  // Some programs leave the channel empty, and viewers then show the picture as opaque.
  return found.alpha?.some(Boolean) ? found : image;
}
