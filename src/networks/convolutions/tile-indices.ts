/** The indices that cut maps into tiles and join them again. Each pixel is a row of channels. */

import type { Shape } from '../../core/math/tensor.ts';

/** The number of tiles of one picture, on each axis. */
export interface TileGrid {
  down: number;
  across: number;
}

interface Cut {
  /** The side of a tile with its border. */
  span: number;
  /** From one tile to the next, in pixels. */
  step: number;
  tilesPerStrip: number;
}

/**
 * The pixel for each strip, each place in a tile and each tile of the strip, in that order. The row after the last
 * pixel stands for the padding.
 */
export function sourceRows(
  [batch, height, width]: Shape,
  { down, across }: TileGrid,
  { span, step, tilesPerStrip }: Cut,
): Int32Array {
  const places = span * span;
  return new Int32Array(places * batch * down * across).map((_, index) => {
    const strip = Math.floor(index / (places * tilesPerStrip));
    const place = Math.floor(index / tilesPerStrip) % places;
    const tile = strip * tilesPerStrip + (index % tilesPerStrip);
    const y = step * (Math.floor(tile / across) % down) + Math.floor(place / span) - 1;
    const x = step * (tile % across) + (place % span) - 1;
    const isInside = y >= 0 && y < height && x >= 0 && x < width;
    const picture = Math.floor(tile / (down * across));
    return isInside ? (picture * height + y) * width + x : batch * height * width;
  });
}

/** For each pixel, its row among results that are ordered by their place in a tile, and then by tile. */
export function targetRows(
  [batch, height, width]: Shape,
  { down, across }: TileGrid,
  side: number,
): Int32Array {
  return new Int32Array(batch * height * width).map((_, index) => {
    const [x, y] = [index % width, Math.floor(index / width) % height];
    const picture = Math.floor(index / (height * width));
    const tile = (picture * down + Math.floor(y / side)) * across + Math.floor(x / side);
    return ((y % side) * side + (x % side)) * batch * down * across + tile;
  });
}
