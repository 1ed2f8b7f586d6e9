import { clamp } from '../../core/math/numbers.ts';
import { blankImage, crop, type RgbImage } from '../../core/media/image.ts';
import { fields, flag, integer } from '../../core/settings/schema.ts';
import { defineAttack } from '../define.ts';
import { simulationNote } from './simulation.ts';

const BLOCK = 8;

/** Repeats the first column and the first row outwards. */
function padded(image: RgbImage, left: number, top: number): RgbImage {
  const result = blankImage(image.width + left, image.height + top);
  for (let y = 0; y < result.height; y++) {
    const start = 3 * image.width * Math.max(0, y - top);
    const row = image.data.subarray(start, start + 3 * image.width);
    const target = result.data.subarray(3 * y * result.width);
    for (let i = 0; i < 3 * left; i++) target[i] = row[i % 3];
    target.set(row, 3 * left);
  }
  return result;
}

export const repeatedJpeg = defineAttack({
  name: 'RepeatedJPEGCompression',
  title: 'Repeated JPEG',
  summary:
    'Simulates a picture that is passed on: it is saved as JPEG again and again, each time at another quality.',
  citation: 'Each round is as in Pillow',
  parameters: fields({
    rounds: integer(0, 100, 'How many times.').default(5),
    quality: integer(1, 100, 'The mean quality.').default(75),
    spread: integer(0, 50, "How far a round's quality may lie from the mean.").default(10),
    shift: flag(
      "Move JPEG's blocks in each round, as cropping would. The picture itself stays in place.",
    ).default(true),
  }),
  notes: simulationNote(
    "It has libjpeg's encoder at random qualities, and not the settings of any real site.",
  ),
  async apply(image, { rounds, quality, spread, shift }, { random, kernels }) {
    let result = image;
    for (let round = 0; round < rounds; round++) {
      const drawn = clamp(random.integer(quality - spread, quality + spread), 1, 100);
      const [x, y] = shift ? [random.integer(0, BLOCK - 1), random.integer(0, BLOCK - 1)] : [0, 0];
      const saved = await kernels.jpeg(padded(result, x, y), drawn);
      result = crop(saved, { x, y, width: image.width, height: image.height });
    }
    return result;
  },
});
