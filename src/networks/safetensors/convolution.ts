/** PyTorch's Conv2d. Each `name` is the layer's prefix in the weights file. */

import type { Shape } from '../../core/math/tensor.ts';
import { stripConvolution, tilesIn } from '../convolutions/strips.ts';
import type { GraphBuilder, Value } from './graph-builder.ts';
import {
  channelsFirst,
  channelsLast,
  doubleSides,
  isChannelsLast,
  toMaps,
  toRows,
} from './layers.ts';

interface ConvolutionOptions {
  kernel?: number;
  stride?: number;
  /** The zeros before and after each side. The default keeps the size. */
  padding?: readonly [number, number];
  bias?: boolean;
  /** Whether each pixel is first repeated 2×2 times. */
  doubles?: boolean;
}

/** With fewer channels, Winograd's transforms cost more than they save. */
const FEWEST_CHANNELS = 64;
/** With fewer tiles, so does reading its filters, or working them out at each run. */
const FEWEST_TILES = { kept: 16, madeEachRun: 64 };

function gainsFromStrips(graph: GraphBuilder, given: number, result: Shape): boolean {
  const [, channels, height, width] = result;
  return (
    Math.min(given, channels) >= FEWEST_CHANNELS &&
    tilesIn(height, width) >= FEWEST_TILES[graph.keepsFilters ? 'kept' : 'madeEachRun']
  );
}

export function convolution(
  graph: GraphBuilder,
  name: string,
  maps: Value,
  channels: number,
  {
    kernel = 3,
    stride = 1,
    padding = [kernel >> 1, kernel >> 1],
    bias = true,
    doubles = false,
  }: ConvolutionOptions = {},
): Value {
  const [batch, given, ...sides] = maps.shape;
  const [before, after] = padding;
  const sizes = sides
    .map((side) => (doubles ? 2 * side : side))
    .map((side) => Math.floor((side + before + after - kernel) / stride) + 1);
  const shape = [batch, channels, ...sizes];
  const parametersAs = (viewShape?: Shape): Value[] => [
    graph.weight(`${name}.weight`, [channels, given, kernel, kernel], viewShape),
    ...(bias ? [graph.weight(`${name}.bias`, [channels])] : []),
  ];
  const keepsSize = stride === 1 && before === after && kernel === 2 * before + 1;
  if (graph.tunedFor === 'processor' && keepsSize) {
    if (kernel === 1 && !doubles && isChannelsLast(graph, maps)) {
      const inputs = [toRows(graph, maps), ...parametersAs([channels, given])];
      return toMaps(graph, graph.node('Gemm', inputs, { transB: 1 }), { shape });
    }
    if (kernel === 3 && gainsFromStrips(graph, given, shape)) {
      const inputs = [channelsLast(graph, maps), ...parametersAs([channels * given, 9])];
      return channelsFirst(graph, stripConvolution(graph, inputs, { doubles }));
    }
  }
  const attributes = {
    kernel_shape: [kernel, kernel],
    strides: [stride, stride],
    pads: [before, before, after, after],
  };
  const input = doubles ? doubleSides(graph, maps) : maps;
  return graph.node('Conv', [input, ...parametersAs()], attributes, shape);
}
