import { InputError, PictureError } from '../core/errors.ts';
import { imageFormatOf, unsupportedFormatOf } from '../core/media/image-formats.ts';

/** Says why a codec refused these bytes. */
export function unreadableImage(bytes: Uint8Array): PictureError {
  if (bytes.length === 0) return new PictureError('the file is empty. Save or copy it again.');
  const unsupported = unsupportedFormatOf(bytes);
  if (unsupported) {
    return new PictureError(`${unsupported} images cannot be read. Export it as PNG or JPEG.`);
  }
  if (imageFormatOf(bytes)) {
    return new PictureError('the image is cut short or damaged. Save or copy it again.');
  }
  return new PictureError(
    'this is not an image that can be read. Use PNG, JPEG, WebP, AVIF, TIFF or BMP.',
  );
}

/** Turns a codec's own error into one that says what is wrong with the file. */
export async function explainFailure<T>(bytes: Uint8Array, decode: () => Promise<T>): Promise<T> {
  try {
    return await decode();
  } catch (error) {
    throw error instanceof InputError ? error : unreadableImage(bytes);
  }
}
