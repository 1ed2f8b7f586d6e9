/** An unmarked picture to set beside the marked one. A decoded photograph would not have the same bytes in every browser. */

import { range } from '../../core/math/numbers.ts';
import type { RgbImage } from '../../core/media/image.ts';
import type { ImageSize } from '../../core/pixels/fit.ts';
import { Random } from '../../core/random/random.ts';
import type { AttackContext } from '../attack.ts';
import { addGrain, type Colour, pick, uniformIn } from './simulation.ts';
import { resize } from '../../core/pixels/resize.ts';

const PALETTES: { sky: Colour; haze: Colour; ground: Colour }[] = [
  { sky: [66, 128, 204], haze: [208, 224, 236], ground: [36, 66, 34] },
  { sky: [62, 66, 128], haze: [250, 184, 128], ground: [38, 26, 48] },
  { sky: [104, 158, 200], haze: [238, 220, 192], ground: [116, 62, 32] },
  { sky: [120, 140, 164], haze: [226, 230, 232], ground: [22, 46, 58] },
];
const RIDGES = 5;
const OCTAVES = 8;

/** A jagged line from the left to the right, about zero and mostly within ±1. */
function ridgeLine(width: number, random: Random): Float64Array {
  const line = new Float64Array(width);
  for (
    let octave = 0, pieces = 2, size = 1;
    octave < OCTAVES;
    octave++, pieces *= 2, size *= 0.52
  ) {
    const knots = range(pieces + 1).map(() => uniformIn(random, -size, size));
    for (let x = 0; x < width; x++) {
      const place = (x * pieces) / width;
      const knot = Math.floor(place);
      line[x] += knots[knot] + (place - knot) * (knots[knot + 1] - knots[knot]);
    }
  }
  return line;
}

/** Three planes of noise about 128: coarse in red, medium in green, and fine in blue. */
function textureOf(
  size: ImageSize,
  { random, kernels }: Pick<AttackContext, 'random' | 'kernels'>,
): RgbImage {
  const fine = { width: 192, height: 192 };
  const [coarse, medium, small] = [
    [4, 12],
    [28, 40],
    [192, 192],
  ].map(([width, height]) => {
    const data = new Uint8Array(3 * width * height).map(() => random.integer(0, 255));
    return resize({ width, height, data }, fine, 'bicubic', kernels).data;
  });
  const data = coarse.map((value, i) => [value, medium[i], small[i]][i % 3]);
  return resize({ ...fine, data }, size, 'bilinear', kernels);
}

/** Ridges in haze under a cloudy sky. It takes the same draws from `random` at any size. */
export function drawLandscape(size: ImageSize, context: AttackContext): RgbImage {
  const { width, height } = size;
  const random = new Random(context.random.integer(0, 2 ** 31 - 1));
  const own = { random, kernels: context.kernels };
  const { sky, haze, ground } = pick(random, PALETTES);
  const horizon = uniformIn(random, 0.3, 0.5);
  const ridges = range(RIDGES).map((index) =>
    ridgeLine(width, random).map((rise) => horizon + 0.11 * index + 0.1 * rise),
  );
  const texture = textureOf(size, own).data;
  const data = new Uint8ClampedArray(texture.length);
  for (let y = 0, i = 0; y < height; y++) {
    const down = y / height;
    for (let x = 0; x < width; x++, i += 3) {
      let ridge = RIDGES - 1;
      while (ridge >= 0 && down < ridges[ridge][x]) ridge--;
      const colour = ridge < 0 ? sky : ground;
      const nearness = (ridge + 1) / RIDGES;
      const clouds = Math.max(0, texture[i] + 0.2 * texture[i + 1] - 150) / 200;
      const mist =
        ridge < 0
          ? down / (horizon + 0.1) + clouds
          : 0.85 * (1 - nearness) + 0.7 * (down - ridges[ridge][x]) * (1.2 - nearness);
      const relief = nearness * (0.08 * (texture[i + 1] - 128) + 0.12 * (texture[i + 2] - 128));
      for (let channel = 0; channel < 3; channel++)
        data[i + channel] =
          colour[channel] + Math.min(1, mist) * (haze[channel] - colour[channel]) + relief;
    }
  }
  return addGrain({ width, height, data: new Uint8Array(data.buffer) }, 1.5, own);
}
