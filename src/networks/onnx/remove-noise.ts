import { InputError } from '../../core/errors.ts';
import { sizeOf } from '../../core/math/tensor.ts';
import {
  attributeOf,
  type Edit,
  encodeNode,
  encodeTensor,
  integerAttribute,
  valueAttribute,
} from './edit.ts';
import { ATTRIBUTE, GRAPH, type GraphInfo, NODE, TYPE } from './graph.ts';
import { Message } from './wire.ts';

export function drawsNoise({ operators }: GraphInfo): boolean {
  return operators.has('RandomNormalLike') || operators.has('RandomNormal');
}

function zerosLike(input: string, output: string, type: number | undefined): Uint8Array[] {
  if (type === undefined) return [encodeNode('Sub', [input, input], output)];
  const zero = `${output}/zero`;
  return [
    encodeNode('Sub', [input, input], zero),
    encodeNode('Cast', [zero], output, integerAttribute('to', type)),
  ];
}

function zeros(shape: number[], output: string, type: number): Uint8Array {
  if (sizeOf(shape) > 2 ** 24)
    throw new InputError('its noise is too large for a latent. Export it again.');
  const width = type === TYPE.float16 ? 2 : type === TYPE.float32 ? 4 : 8;
  const tensor = encodeTensor('', shape, type, new Uint8Array(sizeOf(shape) * width));
  return encodeNode('Constant', [], output, valueAttribute(tensor));
}

/**
 * Replaces a graph's normal noise by zeros. Public VAE encoders return mean + deviation × noise;
 * afterwards they return the mean, so that detecting twice gives one answer.
 */
export const removeNoise: Edit = (field) => {
  if (field.number !== GRAPH.node) return undefined;
  const node = new Message(field.value as Uint8Array);
  const operator = node.text(NODE.operator);
  const output = node.text(NODE.output);
  if (!operator.startsWith('RandomNormal')) return undefined;
  const type = attributeOf(node, 'dtype')?.integers(ATTRIBUTE.integer).at(0);
  if (operator === 'RandomNormalLike') return zerosLike(node.text(NODE.input), output, type);
  return [
    zeros(
      attributeOf(node, 'shape')?.integers(ATTRIBUTE.integers) ?? [],
      output,
      type ?? TYPE.float32,
    ),
  ];
};
