/** The graph of ResNet-18 (He et al., arXiv:1512.03385), under timm's and torchvision's tensor names. */

import { type Shape, sizeOf } from '../../core/math/tensor.ts';
import type { GraphRecipe } from '../safetensors/built-part.ts';
import { convolution } from '../safetensors/convolution.ts';
import type { GraphBuilder, Value } from '../safetensors/graph-builder.ts';
import { add, reshape } from '../safetensors/layers.ts';
import { batchNorm } from '../safetensors/norms.ts';

const WIDTHS = [64, 128, 256, 512];

function normalisedConvolution(
  graph: GraphBuilder,
  [layer, norm]: readonly [string, string],
  input: Value,
  channels: number,
  options: { kernel?: number; stride?: number } = {},
): Value {
  const maps = convolution(graph, layer, input, channels, { ...options, bias: false });
  return batchNorm(graph, norm, maps);
}

function relu(graph: GraphBuilder, value: Value): Value {
  return graph.node('Relu', [value]);
}

/** A block that adds channels also halves each side. */
function basicBlock(graph: GraphBuilder, name: string, input: Value, channels: number): Value {
  const stride = input.shape[1] === channels ? 1 : 2;
  const names = (index: number): [string, string] => [`${name}.conv${index}`, `${name}.bn${index}`];
  const hidden = relu(graph, normalisedConvolution(graph, names(1), input, channels, { stride }));
  const residual = normalisedConvolution(graph, names(2), hidden, channels);
  const downsample = [`${name}.downsample.0`, `${name}.downsample.1`] as const;
  const shortcut =
    stride === 1
      ? input
      : normalisedConvolution(graph, downsample, input, channels, { kernel: 1, stride });
  return relu(graph, add(graph, residual, shortcut));
}

function maxPool(graph: GraphBuilder, maps: Value): Value {
  const shape = maps.shape.map((size, axis) => (axis < 2 ? size : Math.ceil(size / 2)));
  const window = { kernel_shape: [3, 3], strides: [2, 2], pads: [1, 1, 1, 1] };
  return graph.node('MaxPool', [maps], window, shape);
}

/** The maps after the stem and so many of the four stages. */
function mapsAfter(graph: GraphBuilder, shape: Shape, stages: number): Value {
  const pixels = graph.cast(graph.input('pixel_values', shape), 'float32', graph.type);
  const stem = normalisedConvolution(graph, ['conv1', 'bn1'], pixels, WIDTHS[0], {
    kernel: 7,
    stride: 2,
  });
  let maps = maxPool(graph, relu(graph, stem));
  for (const [level, width] of WIDTHS.slice(0, stages).entries())
    for (const index of [0, 1]) maps = basicBlock(graph, `layer${level + 1}.${index}`, maps, width);
  return maps;
}

/** Takes pictures with ImageNet's normalisation, and gives the 512 pooled features of each. */
export const resnet18Recipe: GraphRecipe = {
  name: 'resnet18',
  config: {},
  inputs: [['batch', 3, 'height', 'width']],
  unread: /^fc\.|\.num_batches_tracked$/,
  build(graph, [shape]) {
    const maps = mapsAfter(graph, shape, WIDTHS.length);
    const features = maps.shape.slice(0, 2);
    const pooled = graph.node('GlobalAveragePool', [maps], {}, [...features, 1, 1]);
    return graph.finish('features', reshape(graph, pooled, features));
  },
};

/** Stops after `layer1`, and gives its 64 maps, whose sides are a quarter of the picture's. */
export const resnet18Layer1Recipe: GraphRecipe = {
  ...resnet18Recipe,
  name: 'resnet18 layer1',
  unread: /^(fc|layer[234])\.|\.num_batches_tracked$/,
  build(graph, [shape]) {
    const maps = mapsAfter(graph, shape, 1);
    return graph.finish('features', reshape(graph, maps, [shape[0], sizeOf(maps.shape.slice(1))]));
  },
};
