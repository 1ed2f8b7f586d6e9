/** Operators that move values, and compute nothing. */

import { InputError } from '../../../core/errors.ts';
import { clamp, range, sum } from '../../../core/math/numbers.ts';
import { sizeOf } from '../../../core/math/tensor.ts';
import type { Value } from '../../safetensors/graph-builder.ts';
import { concat, reshape, slice, transpose } from '../../safetensors/layers.ts';
import { positiveAxis, type GradientRule } from './rule.ts';

const reshaping: GradientRule = {
  backward: ({ graph, gradient, inputs }) => reshape(graph, gradient, inputs[0].shape),
};

const transposing: GradientRule = {
  backward({ graph, node, gradient }) {
    const axes = range(gradient.shape.length);
    const order = node.integers('perm') ?? axes.toReversed();
    const inverse = axes.map((axis) => order.indexOf(axis));
    return transpose(graph, gradient, inverse);
  },
};

const concatenating: GradientRule = {
  inputs: 'all',
  backward({ graph, node, gradient, inputs }, index) {
    const axis = positiveAxis(node.integer('axis', 0), gradient);
    const start = sum(inputs.slice(0, index).map(({ shape }) => shape[axis]));
    return slice(graph, gradient, axis, [start, start + inputs[index].shape[axis]]);
  },
};

const splitting: GradientRule = {
  backward({ graph, node, gradients, inputs, outputs, type }) {
    const zerosLike = ({ shape }: Value): Value =>
      graph.node('Expand', [graph.scalar(0, type), graph.integers(shape)], {}, shape);
    const pieces = outputs.map((output, index) => gradients[index] ?? zerosLike(output));
    return concat(graph, pieces, positiveAxis(node.integer('axis', 0), inputs[0]));
  },
};

const slicing: GradientRule = {
  integerInputs: [1, 3, 4],
  backward({ graph, gradient, inputs: [input], integersAt }) {
    if (integersAt(4)?.some((step) => step !== 1))
      throw new InputError('Slice with steps has no gradient here. Use another export.');
    const starts = integersAt(1) ?? [];
    const before = input.shape.map(() => 0);
    for (const [place, given] of (integersAt(3) ?? range(starts.length)).entries()) {
      const axis = positiveAxis(given, input);
      const size = input.shape[axis];
      before[axis] = clamp(starts[place] + (starts[place] < 0 ? size : 0), 0, size);
    }
    const after = input.shape.map((size, axis) => size - before[axis] - gradient.shape[axis]);
    return graph.node('Pad', [gradient, graph.integers([...before, ...after])]);
  },
};

const padding: GradientRule = {
  integerInputs: [1],
  uncovered: (node) =>
    (node.text('mode', 'constant') !== 'constant' && `mode ${node.text('mode', '')}`) ||
    (Boolean(node.inputs[3]) && 'axes'),
  // A negative width cuts off as much.
  backward: ({ graph, gradient, integersAt }) =>
    graph.node('Pad', [gradient, graph.integers((integersAt(1) ?? []).map((width) => -width))]),
};

/** A product with a matrix of ones and zeros adds up the gradients of an index that is repeated. */
const gathering: GradientRule = {
  integerInputs: [1],
  backward({ graph, node, gradient, inputs: [input], integersAt, type }) {
    const axis = positiveAxis(node.integer('axis', 0), input);
    const size = input.shape[axis];
    const indices = (integersAt(1) ?? []).map((index) => (index + size) % size);
    const ones = range(size).flatMap((row) => indices.map((index) => Number(index === row)));
    const outer = sizeOf(input.shape.slice(0, axis));
    const factors = [
      graph.floats(ones, [size, indices.length], type),
      reshape(graph, gradient, [outer, indices.length, -1]),
    ];
    return reshape(graph, graph.node('MatMul', factors), input.shape);
  },
};

const depthToSpace: GradientRule = {
  backward({ graph, node, gradient, inputs: [input] }) {
    const block = node.integer('blocksize', 1);
    const [batch, channels] = gradient.shape;
    const [height, width] = input.shape.slice(2);
    const blocks = reshape(graph, gradient, [batch, channels, height, block, width, block]);
    const order = node.text('mode', 'DCR') === 'CRD' ? [0, 1, 3, 5, 2, 4] : [0, 3, 5, 1, 2, 4];
    return reshape(graph, transpose(graph, blocks, order), input.shape);
  },
};

/** With a whole factor, each of these repeats every value equally often. */
const REPEATING_RESIZES = ['nearest asymmetric floor', 'nearest half_pixel round_prefer_floor'];

const resizing: GradientRule = {
  uncovered(node) {
    const kind = [
      node.text('mode', 'nearest'),
      node.text('coordinate_transformation_mode', 'half_pixel'),
      node.text('nearest_mode', 'round_prefer_floor'),
    ].join(' ');
    return !REPEATING_RESIZES.includes(kind) && `mode ${kind}`;
  },
  backward({ graph, gradient, inputs: [input], type }) {
    const [batch, channels, ...window] = input.shape.map(
      (size, axis) => gradient.shape[axis] / size,
    );
    if (batch !== 1 || channels !== 1 || !window.every(Number.isInteger))
      throw new InputError('Resize has a gradient only if it enlarges the sides by whole factors.');
    const means = graph.node('AveragePool', [gradient], { kernel_shape: window, strides: window });
    return graph.apply('Mul', means, graph.scalar(sizeOf(window), type));
  },
};

export const LAYOUT_RULES: Record<string, GradientRule> = {
  Reshape: reshaping,
  Flatten: reshaping,
  Squeeze: reshaping,
  Unsqueeze: reshaping,
  Expand: { backward: ({ graph, gradient, inputs }) => graph.sumTo(gradient, inputs[0].shape) },
  Transpose: transposing,
  Concat: concatenating,
  Split: splitting,
  Slice: slicing,
  Pad: padding,
  Gather: gathering,
  DepthToSpace: depthToSpace,
  Resize: resizing,
};
