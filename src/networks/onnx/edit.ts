import { sum } from '../../core/math/numbers.ts';
import { joinBytes } from '../../core/math/tensor.ts';
import { ATTRIBUTE, GRAPH, MODEL, NODE, TENSOR } from './graph.ts';
import { encode, type Field, header, Message } from './wire.ts';

/** Gives the encoded fields that replace one field of a graph. */
export type Edit = (field: Field) => Uint8Array[] | undefined;

const KINDS = { integer: 2, tensor: 4 };

export function integerAttribute(name: string, value: number): Uint8Array {
  return encode([
    [ATTRIBUTE.name, name],
    [ATTRIBUTE.integer, value],
    [ATTRIBUTE.type, KINDS.integer],
  ]);
}

export function encodeTensor(
  name: string,
  shape: readonly number[],
  type: number,
  data: Uint8Array,
): Uint8Array {
  return encode([
    ...shape.map((size) => [TENSOR.dims, size] as const),
    [TENSOR.type, type],
    [TENSOR.name, name],
    [TENSOR.raw, data],
  ]);
}

export function valueAttribute(tensor: Uint8Array): Uint8Array {
  return encode([
    [ATTRIBUTE.name, 'value'],
    [ATTRIBUTE.tensor, tensor],
    [ATTRIBUTE.type, KINDS.tensor],
  ]);
}

export function attributeOf(node: Message, name: string): Message | undefined {
  return node.children(NODE.attribute).find((each) => each.text(ATTRIBUTE.name) === name);
}

/** A node, as a field of a graph. */
export function encodeNode(
  operator: string,
  inputs: string[],
  output: string,
  attribute?: Uint8Array,
): Uint8Array {
  const content = encode([
    ...inputs.map((input) => [NODE.input, input] as const),
    [NODE.output, output],
    [NODE.operator, operator],
    ...(attribute ? [[NODE.attribute, attribute] as const] : []),
  ]);
  return encode([[GRAPH.node, content]]);
}

/** A copy of an ONNX file in which the first edit that answers replaces each field of the graph. */
export function editGraph(bytes: Uint8Array, edits: readonly Edit[]): Uint8Array {
  const length = (parts: Uint8Array[]): number => sum(parts.map((part) => part.length));
  const replace = (field: Field): Uint8Array[] =>
    edits.map((edit) => edit(field)).find(Boolean) ?? [field.raw];
  const parts = new Message(bytes).fields.flatMap((field) => {
    if (field.number !== MODEL.graph) return [field.raw];
    const graph = new Message(field.value as Uint8Array).fields.flatMap(replace);
    return [header(MODEL.graph, length(graph)), ...graph];
  });
  return joinBytes(parts);
}
