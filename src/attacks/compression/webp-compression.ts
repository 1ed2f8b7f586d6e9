import { InputError } from '../../core/errors.ts';
import { fields, integer } from '../../core/settings/schema.ts';
import { defineAttack } from '../define.ts';

export const webpCompression = defineAttack({
  name: 'WebPCompression',
  title: 'WebP',
  summary: "Saves as lossy WebP with libwebp's defaults and loads again, as Pillow does.",
  citation: 'As in Pillow',
  parameters: fields({ quality: integer(1, 100, 'Lower loses more.').default(80) }),
  async apply(image, { quality }, { platform: { codecs } }) {
    if (Math.max(image.width, image.height) > 16_383)
      throw new InputError('WebP takes up to 16,383 pixels a side. Use a smaller image.');
    return codecs.decode(await codecs.encodeWebp(image, quality));
  },
});
