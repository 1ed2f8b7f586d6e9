/** Pictures in the colours that a viewer shows. */

import type { Codecs } from '../host/platform.ts';
import type { RgbImage } from '../media/image.ts';
import { withAlphaOf, withoutAlpha } from '../media/transparency.ts';
import { noMetadata } from './metadata.ts';
import { encodeFile } from './write.ts';

/** Converts stored values by an RGB profile. Where the codecs cannot, they stay as they are. */
export async function toSrgb(
  image: RgbImage,
  profile: Uint8Array | undefined,
  codecs: Codecs,
): Promise<RgbImage> {
  if (!profile || !codecs.decodeToSrgb) return image;
  const file = await encodeFile(withoutAlpha(image), 'png', { ...noMetadata(), profile }, codecs);
  return withAlphaOf(image, (await codecs.decodeToSrgb(file)) ?? image);
}
