import { InputError } from '../../core/errors.ts';
import { toHalves } from '../../core/math/half.ts';
import { range } from '../../core/math/numbers.ts';
import type { Shape } from '../../core/math/tensor.ts';
import { encodeTensor } from '../onnx/edit.ts';
import { encodeExternalTensor } from '../onnx/external-data.ts';
import { ATTRIBUTE, BFLOAT16, GRAPH, MODEL, NODE, TYPE } from '../onnx/graph.ts';
import { encode } from '../onnx/wire.ts';
import type { StoredTensors } from './header.ts';

/** The name by which a built graph refers to its safetensors file, if it has only one. */
export const WEIGHTS_FILE = 'weights.safetensors';

/** A tensor in a graph. Graphs are built for one size, so every shape is known. */
export interface Value {
  name: string;
  shape: Shape;
}

export type FloatType = 'float32' | 'float16';

/** Which forms of the layers suit a device. With none, a graph has the plain operators that every backend has. */
export interface Tuning {
  tunedFor?: 'webgpu' | 'processor';
  /** Whether the runtime's flash attention is used. */
  fusesAttention?: boolean;
  fusesGatedGelu?: boolean;
}

export type Attribute =
  number | string | readonly number[] | { float: number } | { graph: Uint8Array };

const STORED_TYPES: Partial<Record<string, { code: number; bytes: number }>> = {
  F32: { code: TYPE.float32, bytes: 4 },
  F16: { code: TYPE.float16, bytes: 2 },
  BF16: { code: BFLOAT16, bytes: 2 },
};
/** Field numbers and enumeration values from onnx.proto that only a writer needs. */
const FIELD = { irVersion: 1, opset: 8, opsetDomain: 1, opsetVersion: 2, text: 4 };
const KIND = { float: 1, integer: 2, text: 3, graph: 5, integers: 7 };
/** The tag of an attribute's field 2, which is a 32-bit float. */
const FLOAT_TAG = 0x15;
const IR_VERSION = 8;
const OPSET = 17;
/** The domain of ONNX Runtime's own operators. */
const CONTRIB = 'com.microsoft';

export const MISMATCH_REMEDY = 'Use the weights and the config.json of one checkpoint.';

export function countOfValues(shape: Shape): number {
  return shape.reduce((product, size) => product * size, 1);
}

function encodeAttribute(name: string, value: Attribute): Uint8Array {
  const named = (kind: number, ...fields: [number, number | string | Uint8Array][]): Uint8Array =>
    encode([[ATTRIBUTE.name, name], [ATTRIBUTE.type, kind], ...fields]);
  if (typeof value === 'number') return named(KIND.integer, [ATTRIBUTE.integer, value]);
  if (typeof value === 'string') return named(KIND.text, [FIELD.text, value]);
  if ('graph' in value) return named(KIND.graph, [ATTRIBUTE.graph, value.graph]);
  if ('float' in value) {
    const bytes = new Uint8Array(Float32Array.of(value.float).buffer);
    return Uint8Array.of(...named(KIND.float), FLOAT_TAG, ...bytes);
  }
  return named(KIND.integers, ...value.map((each): [number, number] => [ATTRIBUTE.integers, each]));
}

/** With `openBatch`, the first axis may have any size. */
export function encodePort({ name, shape }: Value, type: number, openBatch = false): Uint8Array {
  const dimensions = encode(
    shape.map((size, axis) => [1, encode([openBatch && axis === 0 ? [2, 'batch'] : [1, size]])]),
  );
  const tensor = encode([
    [1, type],
    [2, dimensions],
  ]);
  return encode([
    [1, name],
    [2, encode([[1, tensor]])],
  ]);
}

/** Writes an ONNX graph whose weights stay in a safetensors file. */
export class GraphBuilder {
  readonly tensors: StoredTensors;
  /** The type in which the graph computes. */
  readonly type: FloatType;
  /** The names of the stored tensors that the graph reads. */
  readonly used = new Set<string>();
  /** The most that one tensor should take. A builder that can split a larger one does so. */
  mostBytes = Infinity;
  tunedFor: Tuning['tunedFor'];
  fusesAttention = false;
  fusesGatedGelu = false;
  /** Whether the graph takes any batch. Shapes here are then those of the largest. */
  openBatch = false;
  /** Whether a processor may keep filters in a form that is faster, and four times as large. */
  keepsFilters = false;
  #usesContrib = false;
  readonly #tables = new Map<string, Value>();
  readonly #prefix: string;
  readonly #fields: [number, Uint8Array][] = [];

  /** `prefix` starts the name of each new value, which keeps them apart from those of another graph. */
  constructor(tensors: StoredTensors, type: FloatType, prefix = '') {
    this.tensors = tensors;
    this.type = type;
    this.#prefix = prefix;
  }

  tune({ tunedFor, fusesAttention = false, fusesGatedGelu = false }: Tuning): this {
    this.tunedFor = tunedFor;
    this.fusesAttention = fusesAttention;
    this.fusesGatedGelu = fusesGatedGelu;
    return this;
  }

  /** What has been written so far, as fields of a graph. */
  encodeFields(): Uint8Array {
    return encode(this.#fields);
  }

  input(name: string, shape: Shape, type: 'float32' | 'int32' = 'float32'): Value {
    this.#fields.push([GRAPH.input, encodePort({ name, shape }, TYPE[type], this.openBatch)]);
    return { name, shape };
  }

  /** Adds an operator, whose result has the shape of its first input unless another is given. */
  node(
    operator: string,
    inputs: readonly (Value | undefined)[],
    attributes: Record<string, Attribute> = {},
    shape: Shape = inputs[0]?.shape ?? [],
    name = `${this.#prefix}${operator}_${this.#fields.length}`,
  ): Value {
    this.#write(operator, inputs, attributes, [[NODE.output, name]]);
    return { name, shape };
  }

  /** Adds one of ONNX Runtime's own operators. It gives the outputs at `places`, which all have one shape. */
  contribNode(
    operator: string,
    inputs: readonly (Value | undefined)[],
    attributes: Record<string, Attribute> = {},
    { shape = inputs[0]?.shape ?? [], places = [0] }: { shape?: Shape; places?: number[] } = {},
  ): Value[] {
    const stem = `${this.#prefix}${operator}_${this.#fields.length}`;
    const names = range(1 + Math.max(...places)).map((place) =>
      places.includes(place) ? `${stem}_${place}` : '',
    );
    const outputs = names.map((name): [number, string] => [NODE.output, name]);
    this.#write(operator, inputs, attributes, [...outputs, [NODE.domain, CONTRIB]]);
    this.#usesContrib = true;
    return places.map((place) => ({ name: names[place], shape }));
  }

  #write(
    operator: string,
    inputs: readonly (Value | undefined)[],
    attributes: Record<string, Attribute>,
    otherFields: [number, string][],
  ): void {
    const content = encode([
      ...inputs.map((input) => [NODE.input, input?.name ?? ''] as const),
      ...otherFields,
      [NODE.operator, operator],
      ...Object.entries(attributes).map(
        ([key, value]) => [NODE.attribute, encodeAttribute(key, value)] as const,
      ),
    ]);
    this.#fields.push([GRAPH.node, content]);
  }

  /**
   * Runs `body` on each row of `table`, and stacks the results. It writes into a builder of its own,
   * and may read the values of this one.
   */
  scan(table: Value, body: (graph: GraphBuilder, row: Value) => Value): Value {
    const prefix = `${this.#prefix}scan_${this.#fields.length}/`;
    const inner = new GraphBuilder(this.tensors, this.type, prefix);
    const [count, ...rowShape] = table.shape;
    const result = body(inner, inner.input(`${prefix}row`, rowShape, 'int32'));
    this.#usesContrib ||= inner.#usesContrib;
    const graph = encode([
      [GRAPH.name, prefix],
      ...inner.#fields,
      [GRAPH.output, encodePort(result, TYPE[this.type])],
    ]);
    const attributes = { body: { graph }, num_scan_inputs: 1 };
    return this.node('Scan', [table], attributes, [count, ...result.shape]);
  }

  cast(value: Value, from: FloatType, to: FloatType): Value {
    return from === to ? value : this.node('Cast', [value], { to: TYPE[to] });
  }

  #constant(shape: Shape, type: number, data: ArrayBufferView): Value {
    const name = `${this.#prefix}constant_${this.#fields.length}`;
    const tensor = encodeTensor(name, shape, type, new Uint8Array(data.buffer));
    this.#fields.push([GRAPH.initializer, tensor]);
    return { name, shape };
  }

  floats(values: readonly number[], shape: Shape = [values.length], type = this.type): Value {
    const data = Float32Array.from(values);
    return this.#constant(shape, TYPE[type], type === 'float16' ? toHalves(data) : data);
  }

  integers(values: readonly number[]): Value {
    return this.#constant([values.length], TYPE.int64, BigInt64Array.from(values, BigInt));
  }

  /** A table of indices. It is made once for each `key`, since tables are large and layers share them. */
  indices(key: string, shape: Shape, make: () => Int32Array): Value {
    const table = this.#tables.get(key) ?? this.#constant(shape, TYPE.int32, make());
    this.#tables.set(key, table);
    return table;
  }

  /** A stored tensor, which must have `shape`. The graph sees the same values as `viewShape`. */
  weight(name: string, shape: Shape, viewShape = shape): Value {
    const stored = this.tensors.get(name);
    if (!stored) throw new InputError(`the tensor ${name} is missing. ${MISMATCH_REMEDY}`);
    if (stored.shape.join() !== shape.join()) {
      throw new InputError(
        `the tensor ${name} has the shape [${stored.shape.join(', ')}], but config.json implies ` +
          `[${shape.join(', ')}]. ${MISMATCH_REMEDY}`,
      );
    }
    const type = STORED_TYPES[stored.dtype];
    if (!type)
      throw new InputError(`${name} is stored as ${stored.dtype}. Use fp32, fp16 or bf16 weights.`);
    if (stored.length !== type.bytes * countOfValues(shape))
      throw new InputError(`the bytes of ${name} do not fit its shape. Download the file again.`);
    const tensor = encodeExternalTensor({
      name,
      shape: viewShape,
      type: type.code,
      location: stored.shard ?? WEIGHTS_FILE,
      offset: stored.offset,
      length: stored.length,
    });
    this.#fields.push([GRAPH.initializer, tensor]);
    this.used.add(name);
    const value: Value = { name, shape: viewShape };
    const to = TYPE[this.type];
    return type.code === to ? value : this.node('Cast', [value], { to });
  }

  /** The bytes of the ONNX file, with `result` as its one output, in float32. */
  finish(name: string, result: Value): Uint8Array {
    const output = this.node('Cast', [result], { to: TYPE.float32 }, result.shape, name);
    const graph = encode([
      [GRAPH.name, name],
      ...this.#fields,
      [GRAPH.output, encodePort(output, TYPE.float32, this.openBatch)],
    ]);
    const contrib = encode([
      [FIELD.opsetDomain, CONTRIB],
      [FIELD.opsetVersion, 1],
    ]);
    return encode([
      [FIELD.irVersion, IR_VERSION],
      [MODEL.graph, graph],
      [FIELD.opset, encode([[FIELD.opsetVersion, OPSET]])],
      ...(this.#usesContrib ? [[FIELD.opset, contrib] as const] : []),
    ]);
  }
}
