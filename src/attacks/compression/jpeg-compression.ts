import { fields, integer } from '../../core/settings/schema.ts';
import { MARKDIFFUSION } from '../attack.ts';
import { defineAttack } from '../define.ts';

export const jpegCompression = defineAttack({
  name: 'JPEGCompression',
  title: 'JPEG',
  summary: 'Saves as JPEG with 4:2:0 chroma and loads again, as Pillow does.',
  citation: MARKDIFFUSION,
  parameters: fields({ quality: integer(1, 100, 'Lower loses more.').default(95) }),
  apply: (image, { quality }, { kernels }) => kernels.jpeg(image, quality),
});
