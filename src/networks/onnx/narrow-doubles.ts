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

function narrowed(tensor: Message | undefined): Uint8Array | undefined {
  if (tensor?.integers(TENSOR.type)[0] !== TYPE.float64) return undefined;
  const [stored = new Uint8Array()] = [
    ...tensor.contents(TENSOR.raw),
    ...tensor.contents(TENSOR.doubles),
  ];
  const values = new Float32Array(new Float64Array(new Uint8Array(stored).buffer));
  return encodeTensor(
    tensor.text(TENSOR.name),
    tensor.integers(TENSOR.dims),
    TYPE.float32,
    bytesOf(values),
  );
}

/**
 * Turns float64 into float32. Exporters leave doubles in attention scales and timestep embeddings,
 * and ONNX Runtime's WebGPU build has no kernels for them, not even on the CPU.
 */
export const narrowDoubles: Edit = ({ number, value }) => {
  // Notes on inner values would name the old types. The runtime infers them again.
  if (number === GRAPH.valueInfo) return [];
  if (number === GRAPH.initializer) {
    const tensor = narrowed(new Message(value as Uint8Array));
    return tensor && [encode([[number, tensor]])];
  }
  if (number !== GRAPH.node) return undefined;
  const node = new Message(value as Uint8Array);
  const tensor = narrowed(attributeOf(node, 'value')?.child(ATTRIBUTE.tensor));
  const casts = attributeOf(node, 'to')?.integers(ATTRIBUTE.integer)[0] === TYPE.float64;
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
