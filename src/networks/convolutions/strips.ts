/**
 * Winograd's convolution for networks of real size on a processor, in tiles of 4×4. The maps go through
 * it in strips of tiles, so that all that lies between its transforms stays in the processor's cache.
 */

import { range } from '../../core/math/numbers.ts';
import type { GraphBuilder, Value } from '../safetensors/graph-builder.ts';
import { add, concat, reshape, slice, transpose } from '../safetensors/layers.ts';
import {
  alongBothAxes,
  DOUBLING_TRANSFORMS,
  type Matrix,
  TRANSFORMS,
} from './winograd-matrices.ts';
import { sourceRows, targetRows, type TileGrid } from './tile-indices.ts';
import { transform } from './winograd.ts';

const SIDE = 4;
/** With fewer, the products wait for the filters to come from memory. With more, the cache is too small. */
const TILES_PER_STRIP = 96;

export function tilesIn(height: number, width: number): number {
  return Math.ceil(height / SIDE) * Math.ceil(width / SIDE);
}

/** How many rows of tiles a strip takes. Strips never cross pictures, so the size of a batch changes no bit. */
function rowsPerStrip({ down, across }: TileGrid): number {
  const distance = (rows: number): number => Math.abs(Math.log((rows * across) / TILES_PER_STRIP));
  const divisors = range(down + 1).filter((rows) => down % rows === 0);
  return divisors.toSorted((a, b) => distance(a) - distance(b))[0];
}

/**
 * One matrix of filters × channels for each point of the transform, in four times the memory of the weights.
 * The runtime works them out when it loads the graph, and keeps them. Given a `zero` that only a run
 * computes, it works them out in each run instead, just before their layer.
 */
function transformFilters(
  graph: GraphBuilder,
  matrix: Matrix,
  weights: Value,
  zero?: Value,
): Value {
  const rows = alongBothAxes(matrix);
  const factors = graph.floats(rows.flat(), [rows.length, 9]);
  return graph.node('Gemm', [zero ? add(graph, factors, zero) : factors, weights], { transB: 1 });
}

function lastValueOf(graph: GraphBuilder, value: Value): Value {
  return graph.node('Gather', [reshape(graph, value, [-1]), graph.integers([-1])], {}, [1]);
}

/**
 * A 3×3 convolution with a stride of one and a padding of one, on maps whose channels come last.
 * `weights` has a row of nine for each filter and channel. With `doubles`, it gives the convolution of
 * the maps with each pixel repeated 2×2 times, without making those.
 */
export function stripConvolution(
  graph: GraphBuilder,
  [maps, weights, bias]: readonly Value[],
  { doubles = false } = {},
): Value {
  const [batch, givenHeight, givenWidth, channels] = maps.shape;
  const filters = weights.shape[0] / channels;
  const factor = doubles ? 2 : 1;
  const [height, width] = [factor * givenHeight, factor * givenWidth];
  const { input, filter, output } = doubles ? DOUBLING_TRANSFORMS : TRANSFORMS[SIDE];
  const [span, points] = [input[0].length, input.length ** 2];
  const grid = { down: Math.ceil(height / SIDE), across: Math.ceil(width / SIDE) };
  const down = rowsPerStrip(grid);
  const strips = (batch * grid.down) / down;
  const tiles = down * grid.across;
  const stripPixels = down * SIDE * width;

  const zeros = graph.floats(new Array<number>(channels).fill(0), [1, channels]);
  const pixels = reshape(graph, maps, [batch * givenHeight * givenWidth, channels]);
  const rows = concat(graph, [pixels, zeros], 0);
  const layout = [batch, height, width, factor].join();
  const sources = graph.indices(`sources ${layout}`, [strips, span * span * tiles], () =>
    sourceRows(maps.shape, grid, { span, step: SIDE / factor, tilesPerStrip: tiles }),
  );
  const targets = graph.indices(`targets ${layout}`, [stripPixels], () =>
    targetRows([1, down * SIDE, width], { ...grid, down }, SIDE),
  );
  const zero = graph.keepsFilters ? undefined : lastValueOf(graph, rows);
  const transformed = transformFilters(graph, filter, weights, zero);
  const kernels = reshape(graph, transformed, [points, filters, channels]);

  const convolve = (body: GraphBuilder, indices: Value): Value => {
    const patches = transform(body, input, body.node('Gather', [rows, indices]));
    // With the filters on the left, the runtime reads them in place, where it would copy them for each strip.
    const operands = [kernels, reshape(body, patches, [points, tiles, channels])];
    const [products] = body.contribNode('FusedMatMul', operands, { transB: 1 });
    const back = body.floats(alongBothAxes(output).flat(), [SIDE * SIDE, points]);
    const results = body.node('MatMul', [back, reshape(body, products, [points, -1])]);
    const byTile = transpose(body, reshape(body, results, [-1, filters, tiles]), [0, 2, 1]);
    const inputs = [reshape(body, byTile, [-1, filters]), targets];
    const ordered = body.node('Gather', inputs, {}, [stripPixels, filters]);
    return bias ? add(body, ordered, bias) : ordered;
  };
  const all = strips === 1 ? convolve(graph, sources) : graph.scan(sources, convolve);
  const whole = reshape(graph, all, [batch, grid.down * SIDE, width, filters]);
  return height % SIDE === 0 ? whole : slice(graph, whole, 1, [0, height]);
}
