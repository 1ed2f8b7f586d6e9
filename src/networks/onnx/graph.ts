import { InputError } from '../../core/errors.ts';
import type { ElementType } from '../../core/host/runtime.ts';
import { Message } from './wire.ts';

/** Field numbers from onnx.proto. */
export const MODEL = { graph: 7 };
export const GRAPH = { node: 1, name: 2, initializer: 5, input: 11, output: 12, valueInfo: 13 };
export const NODE = { input: 1, output: 2, operator: 4, attribute: 5, domain: 7 };
export const ATTRIBUTE = { name: 1, integer: 3, tensor: 5, graph: 6, integers: 8, type: 20 };
export const TENSOR = { dims: 1, type: 2, name: 8, raw: 9, doubles: 10, external: 13 };
export const TYPE = { float32: 1, int32: 6, int64: 7, float16: 10, float64: 11 };
/** The code of a type that weights may be stored in, but that no port has. */
export const BFLOAT16 = 16;

function typeNamed(code: number): ElementType | undefined {
  return (Object.keys(TYPE) as ElementType[]).find((name) => TYPE[name] === code);
}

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
  /** Of its weights, casts and inputs. */
  types: Set<ElementType | undefined>;
  /** Set if one of its weights has a shape that {@link isUnevenFilter} picks out. */
  hasUnevenFilters?: boolean;
}

/** Whether a convolution with weights of this shape needs `padUnevenChannels` on WebGPU. */
export function isUnevenFilter([outputs, channels, ...kernel]: readonly number[]): boolean {
  const isUneven = channels > 3 && channels % 3 === 0 && channels % 4 !== 0;
  // Only then does the runtime choose the kernel on vectors, which has the fault.
  return kernel.length > 0 && outputs % 4 === 0 && isUneven;
}

function portOf(value: Message): GraphPort {
  const tensor = value.child(2).child(1);
  return {
    name: value.text(1),
    type: typeNamed(tensor.integers(1)[0]),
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
  const nodes = graph.children(GRAPH.node);
  const casts = nodes
    .flatMap((node) => node.children(NODE.attribute))
    .filter((attribute) => attribute.text(ATTRIBUTE.name) === 'to');
  const codes = [
    ...tensors.map((each) => each.integers(TENSOR.type)),
    ...casts.map((each) => each.integers(ATTRIBUTE.integer)),
  ];
  return {
    inputs,
    outputs: graph.children(GRAPH.output).map(portOf),
    externalFiles: [...new Set(locations.map((entry) => entry.text(2)))],
    operators: new Set(nodes.map((node) => node.text(NODE.operator))),
    types: new Set([...codes.flat().map(typeNamed), ...inputs.map(({ type }) => type)]),
    hasUnevenFilters: tensors.some((tensor) => isUnevenFilter(tensor.integers(TENSOR.dims))),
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
