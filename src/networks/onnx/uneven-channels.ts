/**
 * ONNX Runtime's WebGPU convolution gives wrong numbers, with no error, if it has 6, 9, 15… input
 * channels: a multiple of three that is none of four. Such a layer gets more, whose weights are zero.
 */

import { range } from '../../core/math/numbers.ts';
import { bytesOf, joinBytes, sizeOf } from '../../core/math/tensor.ts';
import {
  attributeOf,
  type Edit,
  editGraph,
  encodeNode,
  encodeTensor,
  integerAttribute,
} from './edit.ts';
import { ATTRIBUTE, GRAPH, isUnevenFilter, MODEL, NODE, TENSOR, TYPE } from './graph.ts';
import { encode, Message } from './wire.ts';

const CHANNEL_AXIS = integerAttribute('axis', 1);

interface Weight {
  shape: number[];
  type: number;
}

/** By name, also where they are cast or renamed before use. */
function weightsOf(graph: Message): Map<string, Weight> {
  const weights = new Map(
    graph.children(GRAPH.initializer).map((tensor) => {
      const weight = { shape: tensor.integers(TENSOR.dims), type: tensor.integers(TENSOR.type)[0] };
      return [tensor.text(TENSOR.name), weight];
    }),
  );
  for (const node of graph.children(GRAPH.node)) {
    const weight = weights.get(node.text(NODE.input));
    if (!weight || !['Cast', 'Identity'].includes(node.text(NODE.operator))) continue;
    const type = attributeOf(node, 'to')?.integers(ATTRIBUTE.integer)[0] ?? weight.type;
    weights.set(node.text(NODE.output), { ...weight, type });
  }
  return weights;
}

function initializer(name: string, shape: number[], type: number, data: Uint8Array): Uint8Array {
  return encode([[GRAPH.initializer, encodeTensor(name, shape, type, data)]]);
}

/** Gather and Concat have one form in every opset, which Pad has not. */
function padded(node: Message, { shape, type }: Weight): Uint8Array[] {
  const [input, weight, ...bias] = node.texts(NODE.input);
  const named = (part: string): string => `${node.text(NODE.output)}/padded_${part}`;
  const [outputs, channels, ...kernel] = shape;
  const total = 4 * Math.ceil(channels / 4);
  const indices = Int32Array.from(range(total), (channel) => channel % channels);
  const zerosShape = [outputs, total - channels, ...kernel];
  const zeros = new Uint8Array(sizeOf(zerosShape) * (type === TYPE.float16 ? 2 : 4));
  const inputs = [named('input'), named('weight'), ...bias];
  const content = joinBytes([
    encode(inputs.map((name) => [NODE.input, name])),
    ...node.fields.filter(({ number }) => number !== NODE.input).map(({ raw }) => raw),
  ]);
  return [
    initializer(named('indices'), [total], TYPE.int32, bytesOf(indices)),
    initializer(named('zeros'), zerosShape, type, zeros),
    encodeNode('Gather', [input, named('indices')], named('input'), CHANNEL_AXIS),
    encodeNode('Concat', [weight, named('zeros')], named('weight'), CHANNEL_AXIS),
    encode([[GRAPH.node, content]]),
  ];
}

/** A copy of an ONNX file in which every such convolution has a multiple of four input channels. */
export function padUnevenChannels(bytes: Uint8Array): Uint8Array {
  const weights = weightsOf(new Message(bytes).child(MODEL.graph));
  const edit: Edit = ({ number, value }) => {
    if (number !== GRAPH.node) return undefined;
    const node = new Message(value as Uint8Array);
    const weight = weights.get(node.texts(NODE.input)[1]);
    const groups = attributeOf(node, 'group')?.integers(ATTRIBUTE.integer)[0] ?? 1;
    const isPlain = node.text(NODE.operator) === 'Conv' && groups === 1;
    const isFloat = weight?.type === TYPE.float32 || weight?.type === TYPE.float16;
    return isPlain && isFloat && isUnevenFilter(weight.shape) ? padded(node, weight) : undefined;
  };
  return editGraph(bytes, [edit]);
}
