import type { Box, RgbImage } from '../../core/media/image.ts';

/**
 * The networks take batches of square tiles as [row, column, channel, tile], in the sizes that
 * models/export/rivagan.py fixes. They answer for the core of each tile.
 */
export const BATCH = 16;
export const CORE = 32;

/** How far one 11×11 convolution sees. Each network is two of them deep. */
export const REACH = 5;

/** A byte as the networks take it, rounded as PyTorch rounds it. */
export const LEVELS = Float32Array.from(
  { length: 256 },
  (_, byte) => Math.fround(byte / 127.5) - 1,
);

export function countBatches({ width, height }: RgbImage): number {
  return Math.ceil((Math.ceil(width / CORE) * Math.ceil(height / CORE)) / BATCH);
}

/** The cores of one batch, cut off at the picture's edge. The last batch may have fewer. */
export function coresOf({ width, height }: RgbImage, batch: number): Box[] {
  const across = Math.ceil(width / CORE);
  const end = Math.min((batch + 1) * BATCH, across * Math.ceil(height / CORE));
  const cores: Box[] = [];
  for (let tile = batch * BATCH; tile < end; tile++) {
    const x = CORE * (tile % across);
    const y = CORE * Math.floor(tile / across);
    cores.push({ x, y, width: Math.min(CORE, width - x), height: Math.min(CORE, height - y) });
  }
  return cores;
}

export interface Layout {
  /** Pixels on each side of the core. */
  halo: number;
  channels: number;
}

export function shapeOf({ halo, channels }: Layout): number[] {
  return [CORE + 2 * halo, CORE + 2 * halo, channels, BATCH];
}

/**
 * Visits the pixels of each tile that lie in the picture. `place` is that of the pixel's first
 * channel in the batch, and the other channels follow at steps of `BATCH`.
 */
export function eachPixel(
  { width, height }: RgbImage,
  cores: readonly Box[],
  { halo, channels }: Layout,
  visit: (pixel: number, place: number) => void,
): void {
  const side = CORE + 2 * halo;
  const step = channels * BATCH;
  for (const [tile, core] of cores.entries()) {
    const left = core.x - halo;
    const top = core.y - halo;
    const right = Math.min(width, left + side);
    for (let y = Math.max(0, top); y < Math.min(height, top + side); y++) {
      for (let x = Math.max(0, left); x < right; x++) {
        visit(y * width + x, ((y - top) * side + x - left) * step + tile);
      }
    }
  }
}

function blankBatch(layout: Layout): Float32Array {
  return new Float32Array(shapeOf(layout).reduce((size, side) => size * side));
}

/** Tiles whose channels are blue, green, red and any `plane`. Pixels outside the picture are zero. */
export function cutTiles(
  image: RgbImage,
  cores: readonly Box[],
  plane?: Float32Array,
): Float32Array {
  const { data } = image;
  const layout = { halo: 2 * REACH, channels: plane ? 4 : 3 };
  const tiles = blankBatch(layout);
  eachPixel(image, cores, layout, (pixel, place) => {
    tiles[place] = LEVELS[data[3 * pixel + 2]];
    tiles[place + BATCH] = LEVELS[data[3 * pixel + 1]];
    tiles[place + 2 * BATCH] = LEVELS[data[3 * pixel]];
    if (plane) tiles[place + 3 * BATCH] = plane[pixel];
  });
  return tiles;
}

/** 1 where a tile with this halo lies in the picture, and 0 elsewhere. */
export function maskOf(image: RgbImage, cores: readonly Box[], halo: number): Float32Array {
  const layout = { halo, channels: 1 };
  const mask = blankBatch(layout);
  eachPixel(image, cores, layout, (_, place) => {
    mask[place] = 1;
  });
  return mask;
}
