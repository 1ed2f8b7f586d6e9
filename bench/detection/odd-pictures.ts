import { clamp } from '../../src/core/math/numbers.ts';
import { Random } from '../../src/core/random/random.ts';
import type { RgbImage } from '../../src/index.ts';

const SIDE = 512;

function paint(valueAt: (x: number, y: number, channel: number) => number): RgbImage {
  const data = new Uint8Array(3 * SIDE * SIDE).map((_, i) => {
    const pixel = Math.floor(i / 3);
    return clamp(valueAt(pixel % SIDE, Math.floor(pixel / SIDE), i % 3), 0, 255);
  });
  return { width: SIDE, height: SIDE, data };
}

/** Flat, saturated, smooth, regular and noisy pictures, none of which a model made or marked. */
export function oddPictures(): Record<string, RgbImage> {
  const random = new Random(1);
  return {
    grey: paint(() => 128),
    black: paint(() => 0),
    white: paint(() => 255),
    'sky blue': paint((_x, _y, channel) => [120, 170, 230][channel]),
    red: paint((_x, _y, channel) => (channel === 0 ? 255 : 0)),
    green: paint((_x, _y, channel) => (channel === 1 ? 255 : 0)),
    'grey gradient': paint((x) => x / 2),
    'colour gradient': paint((x, y, channel) => [x / 2, y / 2, 128][channel]),
    'round gradient': paint((x, y) => 255 - 0.7 * Math.hypot(x - SIDE / 2, y - SIDE / 2)),
    chequers: paint((x, y) => 255 * (((x >> 3) + (y >> 3)) % 2)),
    'faint noise': paint(() => random.integer(128, 147)),
    'full noise': paint(() => random.integer(0, 255)),
  };
}
