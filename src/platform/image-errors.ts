import { PictureError } from '../core/errors.ts';

/** Says why a codec refused these bytes. */
export function unreadableImage(bytes: Uint8Array): PictureError {
  if (bytes.length === 0) return new PictureError('the file is empty. Save or copy it again.');
  const head = String.fromCharCode(...bytes.subarray(0, 12));
  if (/^.{4}ftyp(hei|hev|mif1|msf1)/s.test(head)) {
    return new PictureError('HEIC images cannot be read. Export it as PNG or JPEG.');
  }
  if (/^(\x89PNG|\xff\xd8|GIF8|RIFF.{4}WEBP)/s.test(head)) {
    return new PictureError('the image is cut short or damaged. Save or copy it again.');
  }
  return new PictureError('this is not an image that can be read. Use PNG, JPEG or WebP.');
}
