/** Operators that slide a window over feature maps. */

import { InputError } from '../../../core/errors.ts';
import { range } from '../../../core/math/numbers.ts';
import type { Shape } from '../../part.ts';
import type { Value } from '../../safetensors/graph-builder.ts';
import { concat, reshape, transpose } from '../../safetensors/layers.ts';
import type { GraphNode } from '../forward-graph.ts';
import { indicator } from './elementwise.ts';
import type { BackwardStep, GradientRule } from './rule.ts';

/** The lowest finite value of each type. */
const LOWEST = { float16: -65_504, float32: -3.4e38 };

interface Window {
  kernel: Shape;
  strides: number[];
  /** Before each side, and then after each. */
  pads: number[];
}

function windowOf({ node, inputs }: BackwardStep, kernel: Shape): Window {
  if (inputs[0].shape.length !== 4)
    throw new InputError(`${node.operator} has a gradient only on 2-D maps. Use an image model.`);
  return {
    kernel,
    strides: node.integers('strides') ?? [1, 1],
    pads: node.integers('pads') ?? [0, 0, 0, 0],
  };
}

function uncoveredWindow(node: GraphNode): string | false {
  if (node.text('auto_pad', 'NOTSET') !== 'NOTSET') return 'auto_pad';
  if (node.integer('ceil_mode', 0) !== 0) return 'ceil_mode';
  if (node.integer('group', 1) !== 1) return 'groups';
  if ((node.integers('kernel_shape')?.length ?? 2) !== 2) return 'a kernel that is not 2-D';
  return (node.integers('dilations') ?? []).some((each) => each !== 1) && 'dilations';
}

/** Spreads each value over its window. Rows and columns that no window reached get zeros. */
function transposedConvolution(
  { graph, inputs }: BackwardStep,
  maps: Value,
  weights: Value,
  { kernel, strides, pads }: Window,
): Value {
  const output_padding = inputs[0].shape
    .slice(2)
    .map((size, side) => (size + pads[side] + pads[side + 2] - kernel[side]) % strides[side]);
  const attributes = { kernel_shape: kernel, strides, pads, output_padding };
  return graph.node('ConvTranspose', [maps, weights], attributes);
}

/** The same as a plain convolution with mirrored kernels, which processors run much faster. */
function mirroredConvolution({ graph, gradient, inputs }: BackwardStep, window: Window): Value {
  const { kernel } = window;
  const bounds = [-1, -(2 ** 31), undefined, -1].map((bound) =>
    graph.integers(bound === undefined ? [2, 3] : [bound, bound]),
  );
  const mirrored = graph.node('Slice', [transpose(graph, inputs[1], [1, 0, 2, 3]), ...bounds]);
  const pads = window.pads.map((pad, place) => kernel[place % 2] - 1 - pad);
  return graph.node('Conv', [gradient, mirrored], { kernel_shape: kernel, pads });
}

const convolution: GradientRule = {
  uncovered: uncoveredWindow,
  backward(step) {
    const window = windowOf(step, step.inputs[1].shape.slice(2));
    const { kernel, strides, pads } = window;
    const isDense = strides.every((stride) => stride === 1);
    if (step.mayCopyWeights && isDense && pads.every((pad, place) => pad < kernel[place % 2]))
      return mirroredConvolution(step, window);
    return transposedConvolution(step, step.gradient, step.inputs[1], window);
  },
};

/** As in PyTorch, the first of equal values in a window gets all of its gradient. */
const maxPool: GradientRule = {
  uncovered: uncoveredWindow,
  backward(step) {
    const { graph, node, inputs, outputs, type } = step;
    const window = windowOf(step, node.integers('kernel_shape') ?? []);
    const { kernel, strides, pads } = window;
    const [batch, channels, ...sides] = outputs[0].shape;
    const widths = graph.integers([0, 0, pads[0], pads[1], 0, 0, pads[2], pads[3]]);
    const padded = graph.node('Pad', [inputs[0], widths, graph.scalar(LOWEST[type], type)]);
    const places = range(kernel[0] * kernel[1]);
    let remaining = step.gradient;
    const shares = places.map((place) => {
      const starts = [Math.floor(place / kernel[1]), place % kernel[1]];
      const ends = starts.map((start, side) => start + (sides[side] - 1) * strides[side] + 1);
      const bounds = [starts, ends, [2, 3], strides].map((each) => graph.integers(each));
      const candidates = graph.node('Slice', [padded, ...bounds]);
      const share = graph.apply('Mul', remaining, indicator(step, 'Equal', outputs[0], candidates));
      remaining = graph.apply('Sub', remaining, share);
      return reshape(graph, share, [batch * channels, 1, ...sides]);
    });
    const identity = places.flatMap((row) => places.map((column) => Number(row === column)));
    const weights = graph.floats(identity, [places.length, 1, ...kernel], type);
    const spread = transposedConvolution(step, concat(graph, shares, 1), weights, window);
    return reshape(graph, spread, inputs[0].shape);
  },
};

export const WINDOW_RULES: Record<string, GradientRule> = { Conv: convolution, MaxPool: maxPool };
