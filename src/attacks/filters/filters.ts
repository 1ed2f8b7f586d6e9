import { clamp, range } from '../../core/math/numbers.ts';
import { blankImage, type RgbImage } from '../../core/media/image.ts';
import { fields, integer, number } from '../../core/settings/schema.ts';
import { enhance } from '../colour/colour.ts';
import { defineAttack } from '../define.ts';

/** One channel of one row, by Huang's sliding histogram. Edges are repeated outwards. */
function medianRow(
  { width, height, data }: RgbImage,
  y: number,
  channel: number,
  reach: number,
  into: Uint8Array,
): void {
  const rows = range(2 * reach + 1).map(
    (i) => 3 * width * clamp(y + i - reach, 0, height - 1) + channel,
  );
  const counts = new Int32Array(256);
  const rank = (rows.length ** 2) >> 1;
  let median = 0;
  let below = 0;
  const count = (x: number, change: number): void => {
    const offset = 3 * clamp(x, 0, width - 1);
    for (const row of rows) {
      counts[data[row + offset]] += change;
      if (data[row + offset] < median) below += change;
    }
  };
  for (let x = -reach; x < reach; x++) count(x, 1);
  for (let x = 0; x < width; x++) {
    count(x + reach, 1);
    while (below > rank) below -= counts[--median];
    while (below + counts[median] <= rank) below += counts[median++];
    into[3 * (y * width + x) + channel] = median;
    count(x - reach, -1);
  }
}

export const medianFilter = defineAttack({
  name: 'MedianFilter',
  title: 'Median',
  summary: 'Replaces each channel value by the median of its square neighbourhood.',
  citation: 'As in Pillow',
  parameters: fields({
    kernel_size: integer(1, 51, 'Side of the square in pixels; odd.')
      .refine((size) => size % 2 === 1, 'must be odd, such as 3 or 5.')
      .default(3),
  }),
  apply(image, { kernel_size }) {
    const result = blankImage(image.width, image.height);
    for (let i = 0; i < 3 * image.height; i++)
      medianRow(image, Math.floor(i / 3), i % 3, kernel_size >> 1, result.data);
    return result;
  },
});

export const sharpen = defineAttack({
  name: 'Sharpen',
  title: 'Sharpen',
  summary: 'Pushes each pixel away from a 3×3 smoothing of the image. The outermost pixels stay.',
  citation: "As Pillow's ImageEnhance",
  parameters: fields({ factor: number(0, 100, '1 is no change.').default(2) }),
  apply(image, { factor }) {
    const from = image.data;
    const data = new Uint8Array(image.data);
    const line = 3 * image.width;
    for (let y = 1; y < image.height - 1; y++) {
      for (let i = y * line + 3; i < (y + 1) * line - 3; i++) {
        let total = 4 * from[i];
        for (let at = i - line; at <= i + line; at += line)
          total += from[at - 3] + from[at] + from[at + 3];
        data[i] = enhance(Math.round(total / 13), from[i], factor);
      }
    }
    return { ...image, data };
  },
});
