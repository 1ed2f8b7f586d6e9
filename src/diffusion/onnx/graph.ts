import { InputError } from '../../core/errors.ts';
import type { ElementType } from '../../core/runtime.ts';
import { Message } from './wire.ts';

/** Field numbers from onnx.proto. */
export const MODEL = { graph: 7 };
export const GRAPH = { node: 1, initializer: 5, input: 11, output: 12 };
export const NODE = { input: 1, output: 2, operator: 4, attribute: 5 };
export const ATTRIBUTE = { name: 1, integer: 3, tensor: 5, graph: 6, integers: 8, type: 20 };
export const TENSOR = { dims: 1, type: 2, name: 8, raw: 9, external: 13 };

const ELEMENT_TYPES: Partial<Record<number, ElementType>> = {
  1: 'float32',
  6: 'int32',
  7: 'int64',
  10: 'float16',
  11: 'float64',
};

export interface GraphPort {
  name: string;
  /** Undefined for a type that no diffusion model's interface has. */
  type: ElementType | undefined;
  /** Each a size, or a name for a size left open (which may be empty). */
  dimensions: (number | string)[];
}

export interface GraphInfo {
  inputs: GraphPort[];
  outputs: GraphPort[];
  /** Files that hold weights, relative to the graph. */
  externalFiles: string[];
  operators: Set<string>;
  /** Whether any weight or port is in half precision. */
  usesHalves: boolean;
}

function portOf(value: Message): GraphPort {
  const tensor = value.child(2).child(1);
  return {
    name: value.text(1),
    type: ELEMENT_TYPES[tensor.integers(1)[0]],
    dimensions: tensor
      .child(2)
      .children(1)
      .map((dimension) => dimension.integers(1).find((size) => size > 0) ?? dimension.text(2)),
  };
}

/** Weights, whether initialisers or constants, in the graph and in graphs within it. */
function tensorsOf(graph: Message): Message[] {
  const attributes = graph.children(GRAPH.node).flatMap((node) => node.children(NODE.attribute));
  return [
    ...graph.children(GRAPH.initializer),
    ...attributes.flatMap((attribute) => attribute.children(ATTRIBUTE.tensor)),
    ...attributes.flatMap((attribute) => attribute.children(ATTRIBUTE.graph)).flatMap(tensorsOf),
  ];
}

function describe(graph: Message): GraphInfo {
  const tensors = tensorsOf(graph);
  const weightNames = new Set(tensors.map((tensor) => tensor.text(TENSOR.name)));
  const locations = tensors
    .flatMap((tensor) => tensor.children(TENSOR.external))
    .filter((entry) => entry.text(1) === 'location');
  // Old exporters list the weights among the inputs.
  const inputs = graph
    .children(GRAPH.input)
    .map(portOf)
    .filter(({ name }) => !weightNames.has(name));
  const types = tensors.map((tensor) => ELEMENT_TYPES[tensor.integers(TENSOR.type)[0]]);
  return {
    inputs,
    outputs: graph.children(GRAPH.output).map(portOf),
    externalFiles: [...new Set(locations.map((entry) => entry.text(2)))],
    operators: new Set(graph.children(GRAPH.node).map((node) => node.text(NODE.operator))),
    usesHalves: [...types, ...inputs.map(({ type }) => type)].includes('float16'),
  };
}

/** Reads an ONNX file's interface without a runtime. */
export function readGraph(bytes: Uint8Array): GraphInfo {
  if (new TextDecoder().decode(bytes.subarray(0, 23)) === 'version https://git-lfs') {
    throw new InputError('this is a Git LFS pointer, not a network. Run "git lfs pull" there.');
  }
  let info: GraphInfo | undefined;
  try {
    info = describe(new Message(bytes).child(MODEL.graph));
  } catch {
    // Reported below, with files that parse but hold no graph.
  }
  if (info?.outputs.length) return info;
  throw new InputError('this is not a whole ONNX file. Download or export it again.');
}
