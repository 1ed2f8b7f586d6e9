/** Adds the encoder's small residual to a picture of any size, as the Python package does. */

import { clamp, mean, range } from '../../../core/math/numbers.ts';
import type { Box, RgbImage } from '../../../core/media/image.ts';
import type { OnProgress } from '../../../core/progress.ts';
import { ENCODING_SIDE as SIDE } from '../../../networks/trustmark/networks.ts';

const AREA = SIDE * SIDE;

/** The mark fades out over this share of the shorter side, and over at most so many pixels. */
const FEATHER = { share: 0.01, most: 50 };

const ROWS_BETWEEN_REPORTS = 256;

/** The encoder's change, less each channel's mean, which would shift the colours. */
export function residualOf(cover: Float32Array, marked: Float32Array): Float32Array {
  const residual = marked.map((value, i) => clamp(value, -1, 1) - cover[i]);
  const means = range(3).map((channel) =>
    mean(residual.subarray(channel * AREA, (channel + 1) * AREA)),
  );
  return residual.map((value, i) => value - means[Math.floor(i / AREA)]);
}

/** The residual's two nearest rows or columns, and the weight of the second. */
interface Neighbours {
  first: number;
  second: number;
  weight: number;
}

/** PyTorch's bilinear scaling, which does not smooth when it shrinks. */
function neighboursAlong(length: number): Neighbours[] {
  return range(length).map((place) => {
    const centre = Math.max(0, ((place + 0.5) * SIDE) / length - 0.5);
    const first = Math.floor(centre);
    return { first, second: Math.min(first + 1, SIDE - 1), weight: centre - first };
  });
}

/** The mark's opacity at each place along a side. It is undefined away from the edges. */
function featherAlong(length: number, { width, height }: Box): (number | undefined)[] {
  const size = clamp(Math.floor(Math.min(width, height) * FEATHER.share), 1, FEATHER.most);
  return range(length).map((place) => {
    const depth = Math.min(place + 1, length - place);
    return depth <= size ? depth / size : undefined;
  });
}

/** A copy of `image` with the residual stretched over `box`. Values are truncated, not rounded. */
export async function blend(
  image: RgbImage,
  box: Box,
  residual: Float32Array,
  strength: number,
  onProgress?: OnProgress,
): Promise<RgbImage> {
  const data = new Uint8Array(image.data);
  const columns = neighboursAlong(box.width);
  const columnOpacity = featherAlong(box.width, box);
  const rowOpacity = featherAlong(box.height, box);
  const line = new Float64Array(SIDE);
  for (const [y, row] of neighboursAlong(box.height).entries()) {
    if (y % ROWS_BETWEEN_REPORTS === 0) await onProgress?.(y / box.height);
    for (let channel = 0; channel < 3; channel++) {
      const above = channel * AREA + row.first * SIDE;
      const below = channel * AREA + row.second * SIDE;
      for (let x = 0; x < SIDE; x++)
        line[x] = (1 - row.weight) * residual[above + x] + row.weight * residual[below + x];
      let at = 3 * ((box.y + y) * image.width + box.x) + channel;
      for (let x = 0; x < box.width; x++, at += 3) {
        const { first, second, weight } = columns[x];
        const change = strength * ((1 - weight) * line[first] + weight * line[second]);
        const marked = clamp(change + data[at] / 127.5 - 1, -1, 1) * 127.5 + 127.5;
        // In a corner the package's columns overwrite its rows.
        const opacity = columnOpacity[x] ?? rowOpacity[y] ?? 1;
        data[at] = opacity * marked + (1 - opacity) * data[at];
      }
    }
  }
  return { width: image.width, height: image.height, data };
}
