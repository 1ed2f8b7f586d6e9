/** Makes a half-precision graph add up in fp32, on a device whose own kernels would add up in fp16. */

import { joinBytes } from '../../core/math/tensor.ts';
import { editGraph, encodeNode, integerAttribute } from './edit.ts';
import { GRAPH, MODEL, NODE, TYPE } from './graph.ts';
import { halfValues } from './half-values.ts';
import { encode, Message } from './wire.ts';

/** Standard and fused operators that add up many terms. Their outputs have the type of their first input. */
const SUMMING = new Set([
  ...['Conv', 'ConvTranspose', 'Gemm', 'MatMul', 'Einsum', 'Softmax', 'ReduceSum', 'ReduceMean'],
  ...['FusedConv', 'NhwcConv', 'FusedMatMul', 'Attention', 'MultiHeadAttention'],
]);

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
