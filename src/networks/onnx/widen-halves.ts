import { fromHalves } from '../../core/math/half.ts';
import { type Edit, editGraph } from './edit.ts';
import { GRAPH, TENSOR, TYPE } from './graph.ts';
import { toFloat32 } from './to-float32.ts';
import { encode, Message } from './wire.ts';

/** The field of a tensor that holds each half as an integer, where there are no raw bytes. */
const INTEGER_DATA = 5;

const widenValues = toFloat32(TYPE.float16, (tensor) => {
  const raw = tensor.contents(TENSOR.raw).at(0);
  return fromHalves(
    raw
      ? new Uint16Array(new Uint8Array(raw).buffer)
      : Uint16Array.from(tensor.integers(INTEGER_DATA)),
  );
});

const widenPorts: Edit = ({ number, value }) => {
  if (number !== GRAPH.input && number !== GRAPH.output) return undefined;
  const port = new Message(value as Uint8Array);
  const tensor = port.child(2).child(1);
  if (tensor.integers(1)[0] !== TYPE.float16) return undefined;
  const shape = tensor.contents(2).map((content) => [2, content] as const);
  const type = encode([[1, encode([[1, TYPE.float32], ...shape])]]);
  const widened = encode([
    [1, port.text(1)],
    [2, type],
  ]);
  return [encode([[number, widened]])];
};

/** A copy of an ONNX file, which must hold its own weights, with float32 in place of float16. */
export function widenHalves(bytes: Uint8Array): Uint8Array {
  return editGraph(bytes, [widenValues, widenPorts]);
}
