import { InputError } from '../../core/errors.ts';
import { sum } from '../../core/numbers.ts';
import { sizeOf } from '../../core/tensor.ts';
import { ATTRIBUTE, GRAPH, type GraphInfo, MODEL, NODE, TENSOR } from './graph.ts';
import { encode, type Field, header, Message } from './wire.ts';

const [FLOAT32, FLOAT16] = [1, 10];
const KINDS = { integer: 2, tensor: 4 };

export function drawsNoise({ operators }: GraphInfo): boolean {
  return operators.has('RandomNormalLike') || operators.has('RandomNormal');
}

function node(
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

function zerosLike(input: string, output: string, type: number | undefined): Uint8Array[] {
  if (type === undefined) return [node('Sub', [input, input], output)];
  const to = encode([
    [ATTRIBUTE.name, 'to'],
    [ATTRIBUTE.integer, type],
    [ATTRIBUTE.type, KINDS.integer],
  ]);
  return [
    node('Sub', [input, input], `${output}/zero`),
    node('Cast', [`${output}/zero`], output, to),
  ];
}

function zeros(shape: number[], output: string, type: number): Uint8Array {
  if (sizeOf(shape) > 2 ** 24)
    throw new InputError('its noise is too large for a latent. Export it again.');
  const width = type === FLOAT16 ? 2 : type === FLOAT32 ? 4 : 8;
  const tensor = encode([
    ...shape.map((size) => [TENSOR.dims, size] as const),
    [TENSOR.type, type],
    [TENSOR.raw, new Uint8Array(sizeOf(shape) * width)],
  ]);
  const value = encode([
    [ATTRIBUTE.name, 'value'],
    [ATTRIBUTE.tensor, tensor],
    [ATTRIBUTE.type, KINDS.tensor],
  ]);
  return node('Constant', [], output, value);
}

function withoutNoise(field: Field): Uint8Array[] {
  if (field.number !== GRAPH.node) return [field.raw];
  const original = new Message(field.value as Uint8Array);
  const [operator, output] = [original.text(NODE.operator), original.text(NODE.output)];
  if (!operator.startsWith('RandomNormal')) return [field.raw];
  const attribute = (name: string): Message | undefined =>
    original.children(NODE.attribute).find((each) => each.text(ATTRIBUTE.name) === name);
  const type = attribute('dtype')?.integers(ATTRIBUTE.integer)[0];
  if (operator === 'RandomNormalLike') return zerosLike(original.text(NODE.input), output, type);
  return [zeros(attribute('shape')?.integers(ATTRIBUTE.integers) ?? [], output, type ?? FLOAT32)];
}

/**
 * Replaces a graph's normal noise by zeros. Public VAE encoders return mean + deviation × noise;
 * afterwards they return the mean, so that detecting twice gives one answer.
 */
export function removeNoise(bytes: Uint8Array): Uint8Array {
  const length = (parts: Uint8Array[]): number => sum(parts.map((part) => part.length));
  const parts = new Message(bytes).fields.flatMap((field) => {
    if (field.number !== MODEL.graph) return [field.raw];
    const graph = new Message(field.value as Uint8Array).fields.flatMap(withoutNoise);
    return [header(MODEL.graph, length(graph)), ...graph];
  });
  const edited = new Uint8Array(length(parts));
  parts.reduce((start, part) => (edited.set(part, start), start + part.length), 0);
  return edited;
}
