import { bytesOf } from '../../core/math/tensor.ts';
import {
  attributeOf,
  type Edit,
  encodeNode,
  encodeTensor,
  integerAttribute,
  valueAttribute,
} from './edit.ts';
import { ATTRIBUTE, GRAPH, NODE, TENSOR, TYPE } from './graph.ts';
import { encode, Message } from './wire.ts';

/** Turns a graph's weights, constants and casts of one `type` into float32. Its ports stay as they are. */
export function toFloat32(type: number, valuesOf: (tensor: Message) => Float32Array): Edit {
  function converted(tensor: Message | undefined): Uint8Array | undefined {
    if (tensor?.integers(TENSOR.type)[0] !== type) return undefined;
    return encodeTensor(
      tensor.text(TENSOR.name),
      tensor.integers(TENSOR.dims),
      TYPE.float32,
      bytesOf(valuesOf(tensor)),
    );
  }
  return ({ number, value }) => {
    // Notes on inner values would name the old types. The runtime infers them again.
    if (number === GRAPH.valueInfo) return [];
    if (number === GRAPH.initializer) {
      const tensor = converted(new Message(value as Uint8Array));
      return tensor && [encode([[number, tensor]])];
    }
    if (number !== GRAPH.node) return undefined;
    const node = new Message(value as Uint8Array);
    const tensor = converted(attributeOf(node, 'value')?.child(ATTRIBUTE.tensor));
    const casts = attributeOf(node, 'to')?.integers(ATTRIBUTE.integer)[0] === type;
    const attribute = tensor
      ? valueAttribute(tensor)
      : casts
        ? integerAttribute('to', TYPE.float32)
        : undefined;
    return (
      attribute && [
        encodeNode(
          node.text(NODE.operator),
          node.texts(NODE.input),
          node.text(NODE.output),
          attribute,
        ),
      ]
    );
  };
}
