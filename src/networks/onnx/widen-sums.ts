/** Makes a half-precision graph add up in fp32, on a device whose own kernels would add up in fp16. */

import { joinBytes } from '../../core/math/tensor.ts';
import { attributeOf, editGraph, encodeNode, integerAttribute } from './edit.ts';
import { ATTRIBUTE, GRAPH, MODEL, NODE, TENSOR, TYPE } from './graph.ts';
import { encode, Message } from './wire.ts';

/** Standard and fused operators that add up many terms. Their outputs have the type of their first input. */
const SUMMING = new Set([
  ...['Conv', 'ConvTranspose', 'Gemm', 'MatMul', 'Einsum', 'Softmax', 'ReduceSum', 'ReduceMean'],
  ...['FusedConv', 'NhwcConv', 'FusedMatMul', 'Attention', 'MultiHeadAttention'],
]);
const NEVER_FLOAT = new Set([
  ...['Shape', 'Size', 'ArgMax', 'ArgMin', 'NonZero', 'IsNaN', 'IsInf'],
  ...['Equal', 'Greater', 'GreaterOrEqual', 'Less', 'LessOrEqual'],
]);
const TYPED_BY_SECOND_INPUT = new Set(['Where', 'CastLike']);

function givesHalves(node: Message, halves: ReadonlySet<string>): boolean {
  const operator = node.text(NODE.operator);
  const stated = attributeOf(node, 'to') ?? attributeOf(node, 'dtype');
  if (stated) return stated.integers(ATTRIBUTE.integer)[0] === TYPE.float16;
  const value = attributeOf(node, 'value')?.children(ATTRIBUTE.tensor).at(0);
  if (value) return value.integers(TENSOR.type)[0] === TYPE.float16;
  if (NEVER_FLOAT.has(operator)) return false;
  return halves.has(node.texts(NODE.input)[TYPED_BY_SECOND_INPUT.has(operator) ? 1 : 0]);
}

/** The names of a graph's values that are fp16. */
function halfValues(graph: Message): Set<string> {
  const weights = graph
    .children(GRAPH.initializer)
    .filter((tensor) => tensor.integers(TENSOR.type)[0] === TYPE.float16);
  const inputs = graph
    .children(GRAPH.input)
    .filter((port) => port.child(2).child(1).integers(1)[0] === TYPE.float16);
  const halves = new Set([
    ...weights.map((tensor) => tensor.text(TENSOR.name)),
    ...inputs.map((port) => port.text(1)),
  ]);
  for (const node of graph.children(GRAPH.node))
    if (givesHalves(node, halves))
      for (const name of node.texts(NODE.output)) if (name) halves.add(name);
  return halves;
}

function cast(from: string, to: string, type: number): Uint8Array {
  return encodeNode('Cast', [from], to, integerAttribute('to', type));
}

/** The node in fp32, between casts of its fp16 inputs and outputs. */
function widened(node: Message, halves: ReadonlySet<string>): Uint8Array[] {
  const [inputs, outputs] = [NODE.input, NODE.output].map((field) => node.texts(field));
  const wide = (name: string): string => (halves.has(name) ? `${outputs[0]}/fp32/${name}` : name);
  const narrow = (names: string[]): string[] =>
    [...new Set(names)].filter((name) => halves.has(name));
  const ports = encode([
    ...inputs.map((name) => [NODE.input, wide(name)] as const),
    ...outputs.map((name) => [NODE.output, wide(name)] as const),
  ]);
  const others = node.fields.filter(
    ({ number }) => number !== NODE.input && number !== NODE.output,
  );
  return [
    ...narrow(inputs).map((name) => cast(name, wide(name), TYPE.float32)),
    encode([[GRAPH.node, joinBytes([ports, ...others.map(({ raw }) => raw)])]]),
    ...narrow(outputs).map((name) => cast(wide(name), name, TYPE.float16)),
  ];
}

export function widenSums(bytes: Uint8Array): Uint8Array {
  const halves = halfValues(new Message(bytes).child(MODEL.graph));
  return editGraph(bytes, [
    ({ number, value }) => {
      if (number !== GRAPH.node) return undefined;
      const node = new Message(value as Uint8Array);
      const sums = SUMMING.has(node.text(NODE.operator)) && halves.has(node.text(NODE.input));
      return sums ? widened(node, halves) : undefined;
    },
  ]);
}
