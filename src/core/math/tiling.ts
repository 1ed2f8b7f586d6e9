/** Cuts a grid into overlapping tiles of one size, and joins what was made of them. */

import { range } from './numbers.ts';

export interface GridSize {
  width: number;
  height: number;
}

interface Span {
  start: number;
  /** Of each value along the span. Where spans overlap, their shares add up to one. */
  shares: Float32Array;
}

/** One tile of planes whose values are `scale` times as dense as the grid's cells. */
export interface Tile {
  /** Past the planes' edge, their last row or column is repeated. */
  cut(planes: Float32Array): Float32Array;
  /** Adds the tile's values to the planes, and fades them out where another tile overlaps. */
  blend(values: Float32Array, planes: Float32Array): void;
  /** The transpose of {@link cut}, which carries a gradient from the tile to the planes. */
  addGradient(gradient: Float32Array, planes: Float32Array): void;
  /** The transpose of {@link blend}, which carries a gradient from the planes to the tile. */
  shareOfGradient(gradient: Float32Array): Float32Array;
}

/** The shortest spans of one length, at most `most`, that cover `length` and overlap by `overlap`. */
function coverAxis(
  length: number,
  most: number,
  overlap: number,
): [starts: number[], side: number] {
  if (length <= most) return [[0], length];
  const count = Math.ceil((length - overlap) / (most - overlap));
  const side = Math.ceil((length + (count - 1) * overlap) / count);
  return [range(count).map((i) => Math.round((i * (length - side)) / (count - 1))), side];
}

/** A span's weight rises with the distance from its ends, where a network sees least of the picture. */
function spansOf(starts: number[], side: number): Span[] {
  const weightAt = (offset: number): number =>
    Math.max(0, Math.min(offset + 0.5, side - offset - 0.5));
  return starts.map((start) => ({
    start,
    shares: new Float32Array(side).map((_, offset) => {
      const total = starts.reduce((sum, other) => sum + weightAt(start + offset - other), 0);
      return weightAt(offset) / total;
    }),
  }));
}

function tileOf(rows: Span, columns: Span, { width, height }: GridSize): Tile {
  const area = rows.shares.length * columns.shares.length;
  const lengthFor = (planes: Float32Array): number => (planes.length / (width * height)) * area;
  /** A value past the edge has no share. */
  const visit = (
    length: number,
    use: (inTile: number, inPlanes: number, share: number) => void,
  ): void => {
    for (let plane = 0, inTile = 0; inTile < length; plane++) {
      for (const [y, rowShare] of rows.shares.entries()) {
        const row = rows.start + y;
        const rowStart = (plane * height + Math.min(row, height - 1)) * width;
        for (let x = 0; x < columns.shares.length; x++) {
          const column = columns.start + x;
          const share = row < height && column < width ? rowShare * columns.shares[x] : 0;
          use(inTile++, rowStart + Math.min(column, width - 1), share);
        }
      }
    }
  };
  return {
    cut(planes) {
      const values = new Float32Array(lengthFor(planes));
      visit(values.length, (inTile, inPlanes) => (values[inTile] = planes[inPlanes]));
      return values;
    },
    blend: (values, planes) =>
      visit(
        values.length,
        (inTile, inPlanes, share) => (planes[inPlanes] += share * values[inTile]),
      ),
    addGradient: (gradient, planes) =>
      visit(gradient.length, (inTile, inPlanes) => (planes[inPlanes] += gradient[inTile])),
    shareOfGradient(gradient) {
      const values = new Float32Array(lengthFor(gradient));
      visit(
        values.length,
        (inTile, inPlanes, share) => (values[inTile] = share * gradient[inPlanes]),
      );
      return values;
    },
  };
}

export class Tiling {
  /** In cells. */
  readonly tileSize: GridSize;
  readonly #starts: { across: number[]; down: number[] };

  /** A grid of no more cells than a square of side `most` is one tile, whatever its shape. */
  constructor(grid: GridSize, most: number, overlap: number) {
    const limit = grid.width * grid.height <= most ** 2 ? Infinity : most;
    const [across, width] = coverAxis(grid.width, limit, overlap);
    const [down, height] = coverAxis(grid.height, limit, overlap);
    this.tileSize = { width, height };
    this.#starts = { across, down };
  }

  /** The tiles of planes of this size, which may fall short of `scale` times the grid by part of a cell. */
  tiles(size: GridSize, scale: number): Tile[] {
    const scaled = (starts: number[], side: number): Span[] =>
      spansOf(
        starts.map((start) => start * scale),
        side * scale,
      );
    const columns = scaled(this.#starts.across, this.tileSize.width);
    return scaled(this.#starts.down, this.tileSize.height).flatMap((rows) =>
      columns.map((each) => tileOf(rows, each, size)),
    );
  }
}
