/** PyTorch's Conv2d. Each `name` is the layer's prefix in the weights file. */

import type { GraphBuilder, Value } from './graph-builder.ts';

/** `padding` gives the zeros before and after each side. The default keeps the size. */
export function convolution(
  graph: GraphBuilder,
  name: string,
  value: Value,
  channels: number,
  {
    kernel = 3,
    stride = 1,
    padding = [kernel >> 1, kernel >> 1],
    bias = true,
  }: ConvolutionOptions = {},
): Value {
  const [batch, given, ...sides] = value.shape;
  const [before, after] = padding;
  const inputs = [value, graph.weight(`${name}.weight`, [channels, given, kernel, kernel])];
  if (bias) inputs.push(graph.weight(`${name}.bias`, [channels]));
  const attributes = {
    kernel_shape: [kernel, kernel],
    strides: [stride, stride],
    pads: [before, before, after, after],
  };
  const sizes = sides.map((side) => Math.floor((side + before + after - kernel) / stride) + 1);
  return graph.node('Conv', inputs, attributes, [batch, channels, ...sizes]);
}

interface ConvolutionOptions {
  kernel?: number;
  stride?: number;
  padding?: readonly [number, number];
  bias?: boolean;
}
