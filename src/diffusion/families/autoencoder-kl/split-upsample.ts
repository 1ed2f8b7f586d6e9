/**
 * The decoder's largest feature maps lie between its last upsampling and the residual block that
 * narrows them. At 512×512 in fp32 they take twice what WebGPU binds by default. Here each is held as
 * two halves of its channels, which gives the same numbers, since a group of its norm lies in one half.
 */

import { range } from '../../../core/math/numbers.ts';
import { sizeOf } from '../../../core/math/tensor.ts';
import { convolution } from '../../../networks/safetensors/convolution.ts';
import type { GraphBuilder, Value } from '../../../networks/safetensors/graph-builder.ts';
import { add, doubleSides, slice } from '../../../networks/safetensors/layers.ts';
import {
  affineOf,
  type GroupNorm,
  groupNorm,
  normaliseGroups,
} from '../../../networks/safetensors/norms.ts';

/** Whether the upsampling of `maps` is too large for one tensor, and halves of it would help. */
export function needsSplit(
  graph: GraphBuilder,
  maps: Value,
  next: number,
  norm: GroupNorm,
): boolean {
  const bytes = 4 * sizeOf(maps.shape) * (graph.type === 'float16' ? 2 : 4);
  return bytes > graph.mostBytes && next < maps.shape[1] && norm.groups % 2 === 0;
}

function halvesOf(graph: GraphBuilder, value: Value, axis: number): Value[] {
  const half = value.shape[axis] / 2;
  return range(2).map((i) => slice(graph, value, axis, [i * half, (i + 1) * half]));
}

/** A convolution of maps that come as two halves of their channels. */
function convolveHalves(graph: GraphBuilder, halves: Value[], weight: Value, bias: Value): Value {
  const [channels, , kernel] = weight.shape;
  const attributes = { kernel_shape: [kernel, kernel], pads: range(4).map(() => kernel >> 1) };
  const [first, second] = halvesOf(graph, weight, 1).map((part, i) =>
    graph.node(
      'Conv',
      [halves[i], part, ...(i === 0 ? [bias] : [])],
      attributes,
      halves[i].shape.with(1, channels),
    ),
  );
  return add(graph, first, second);
}

/** The upsampler of the block `upper`, and then the residual block `name`, which gives `channels`. */
export function splitUpsampleAndResidual(
  graph: GraphBuilder,
  { upper, name }: { upper: string; name: string },
  input: Value,
  channels: number,
  norm: GroupNorm,
): Value {
  const given = input.shape[1];
  const layer = (layerName: string, filters: number, kernel: number): [Value, Value] => [
    graph.weight(`${layerName}.weight`, [filters, given, kernel, kernel]),
    graph.weight(`${layerName}.bias`, [filters]),
  ];
  const doubled = halvesOf(graph, input, 1).map((half) => doubleSides(graph, half));
  const [filters, biases] = layer(`${upper}.upsamplers.0.conv`, given, 3).map((each) =>
    halvesOf(graph, each, 0),
  );
  const upsampled = range(2).map((i) => convolveHalves(graph, doubled, filters[i], biases[i]));

  const [scales, shifts] = affineOf(graph, `${name}.norm1`, given).map((each) =>
    halvesOf(graph, each, 0),
  );
  const halfNorm = { ...norm, groups: norm.groups / 2, activate: true };
  const active = upsampled.map((half, i) =>
    normaliseGroups(graph, half, [scales[i], shifts[i]], halfNorm),
  );
  const hidden = convolveHalves(graph, active, ...layer(`${name}.conv1`, channels, 3));
  const shortcut = convolveHalves(graph, upsampled, ...layer(`${name}.conv_shortcut`, channels, 1));
  const normal = groupNorm(graph, `${name}.norm2`, hidden, { ...norm, activate: true });
  return add(graph, convolution(graph, `${name}.conv2`, normal, channels), shortcut);
}
