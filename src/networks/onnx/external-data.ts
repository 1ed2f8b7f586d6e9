/** Weights that a graph keeps in another file. */

import { type Edit, editGraph } from './edit.ts';
import { GRAPH, MODEL, TENSOR } from './graph.ts';
import { encode, Message } from './wire.ts';

const LOCATION_FIELD = 14;
const EXTERNAL = 1;

export interface ExternalTensor {
  name: string;
  shape: readonly number[];
  /** ONNX's code of the element type. */
  type: number;
  /** The file's name, and the tensor's place in it, in bytes. */
  location: string;
  offset: number;
  length: number;
}

export function encodeExternalTensor({ name, shape, type, ...place }: ExternalTensor): Uint8Array {
  const entries = Object.entries(place).map(([key, value]) =>
    encode([
      [1, key],
      [2, String(value)],
    ]),
  );
  return encode([
    ...shape.map((size) => [TENSOR.dims, size] as const),
    [TENSOR.type, type],
    [TENSOR.name, name],
    ...entries.map((entry) => [TENSOR.external, entry] as const),
    [LOCATION_FIELD, EXTERNAL],
  ]);
}

function readExternalTensor(tensor: Message): ExternalTensor | undefined {
  const entries = tensor.children(TENSOR.external);
  if (entries.length === 0) return undefined;
  const place = Object.fromEntries(entries.map((entry) => [entry.text(1), entry.text(2)]));
  return {
    name: tensor.text(TENSOR.name),
    shape: tensor.integers(TENSOR.dims),
    type: tensor.integers(TENSOR.type)[0],
    location: place.location,
    offset: Number(place.offset),
    length: Number(place.length),
  };
}

export function externalTensorsOf(graph: Uint8Array): ExternalTensor[] {
  const tensors = new Message(graph).child(MODEL.graph).children(GRAPH.initializer);
  return tensors.flatMap((tensor) => readExternalTensor(tensor) ?? []);
}

/** A copy of a graph in which `move` has replaced each external initialiser. */
export function moveExternalTensors(
  graph: Uint8Array,
  move: (tensor: ExternalTensor) => ExternalTensor,
): Uint8Array {
  const edit: Edit = ({ number, value }) => {
    if (number !== GRAPH.initializer) return undefined;
    const tensor = readExternalTensor(new Message(value as Uint8Array));
    return tensor && [encode([[number, encodeExternalTensor(move(tensor))]])];
  };
  return editGraph(graph, [edit]);
}
