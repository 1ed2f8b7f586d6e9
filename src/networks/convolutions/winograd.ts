/**
 * A 3×3 convolution by Winograd's minimal filtering (Lavin and Gray, arXiv:1509.09308), in standard
 * operators. With tiles of 4×4 it needs a quarter of the multiplications.
 */

import type { GraphBuilder, Value } from '../safetensors/graph-builder.ts';
import { concat, reshape, transpose } from '../safetensors/layers.ts';
import { gatherBlocks } from './patches.ts';
import { sourceRows, targetRows } from './tile-indices.ts';
import { type Matrix, TRANSFORMS } from './winograd-matrices.ts';

/** Multiplies the first two axes by a matrix, one after the other. */
export function transform(graph: GraphBuilder, matrix: Matrix, value: Value): Value {
  const [rows, columns] = [matrix.length, matrix[0].length];
  const constant = graph.floats(matrix.flat(), [rows, columns]);
  const down = graph.node('MatMul', [constant, reshape(graph, value, [columns, -1])]);
  return graph.node('MatMul', [constant, reshape(graph, down, [rows, columns, -1])]);
}

/** For a stride of one and a padding of one. Maps are batch × height × width × channels. */
export function winogradConvolution(graph: GraphBuilder, [maps, weights, bias]: Value[]): Value {
  const [batch, height, width, channels] = maps.shape;
  const [filters] = weights.shape;
  // A small map has too few large tiles to make their products efficient.
  const side = height * width >= 256 ? 4 : 2;
  const { input, filter, output } = TRANSFORMS[side];
  const span = side + 2;
  const [down, across] = [height, width].map((size) => Math.ceil(size / side));
  const tiles = batch * down * across;
  const pixels = batch * height * width;

  // Each pixel becomes a row of channels, and one more row of zeros stands for the padding.
  const rows = reshape(graph, maps, [pixels, channels]);
  const zeros = graph.floats(new Array<number>(channels).fill(0), [1, channels]);
  const cut = { span, step: side, tilesPerStrip: tiles };
  const sources = [...sourceRows(maps.shape, { down, across }, cut)];
  const patches = graph.node('Gather', [concat(graph, [rows, zeros], 0), graph.integers(sources)]);

  // The runtime works out the filters' side once, when it loads the graph.
  const kernels = transform(graph, filter, transpose(graph, weights, [2, 3, 1, 0]));
  const products = graph.node('MatMul', [
    reshape(graph, transform(graph, input, patches), [span * span, tiles, channels]),
    reshape(graph, kernels, [span * span, channels, filters]),
  ]);

  const targets = [...targetRows(maps.shape, { down, across }, side)];
  const back = graph.floats(output.flat(), [side, span]);
  // The second axis goes first here, which leaves one plain product, and that can add the bias.
  const half = graph.node('MatMul', [back, reshape(graph, products, [span, span, -1])]);
  const biases = bias ? [graph.node('Tile', [bias, graph.integers([side * tiles])])] : [];
  const results = graph.node('Gemm', [back, reshape(graph, half, [span, -1]), ...biases]);
  const ordered = graph.node('Gather', [
    reshape(graph, results, [-1, filters]),
    graph.integers(targets),
  ]);
  return reshape(graph, ordered, [batch, height, width, filters]);
}

/** A kernel of 3×3 blocks, whose stride and padding are one block, is a 3×3 kernel on a map of blocks. */
export function blockwiseConvolution(
  graph: GraphBuilder,
  [maps, weights, ...bias]: Value[],
): Value {
  const [filters, channels, span] = weights.shape;
  const side = span / 3;
  const split = reshape(graph, weights, [filters, channels, 3, side, 3, side]);
  const shape = [filters, side * side * channels, 3, 3];
  const kernels = reshape(graph, transpose(graph, split, [0, 3, 5, 1, 2, 4]), shape);
  return winogradConvolution(graph, [gatherBlocks(graph, maps, side), kernels, ...bias]);
}
