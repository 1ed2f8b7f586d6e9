import type * as Ort from 'onnxruntime-common';
import { InputError, messageOf, TidemarkError } from '../core/errors.ts';
import {
  type Network,
  type NetworkSpec,
  type Port,
  PRECISION_CHOICES,
  type PrecisionChoice,
  type Runtime,
} from '../core/host/runtime.ts';
import { LIMITS } from '../core/limits.ts';
import { fromHalves, toHalves } from '../core/math/half.ts';
import { range } from '../core/math/numbers.ts';
import { concatenate, weightedSum } from '../core/math/tensor.ts';
import { Queue } from '../core/queue.ts';
import { choice, integer, validate } from '../core/settings/schema.ts';

export type OrtModule = Pick<typeof Ort, 'InferenceSession' | 'Tensor'>;
export type OnnxSessionOptions = Ort.InferenceSession.SessionOptions;

/** ONNX Runtime cannot create or run two sessions at once. */
export const sessionQueue = new Queue();

/** The optimisers that would replace a weight and its cast by a wider weight. */
const WEIGHT_CASTERS = 'ConstantFolding;FuseFp16InitializerToFp32NodeTransformer';

export function convert(
  values: Float32Array,
  type: Port['type'],
): Ort.Tensor.DataTypeMap[Port['type']] {
  switch (type) {
    case 'float32':
      return values;
    case 'float16':
      return toHalves(values);
    case 'float64':
      return new Float64Array(values);
    case 'int32':
      return Int32Array.from(values, Math.round);
    case 'int64':
      return BigInt64Array.from(values, (value) => BigInt(Math.round(value)));
  }
}

function tensorOf(ort: OrtModule, { type, shape }: Port, values: Float32Array): Ort.Tensor {
  const data = convert(values, type);
  const tensor = new ort.Tensor(type, data, shape);
  // From Node 24 on, the constructor turns half floats into a Float16Array, which the native binding reads as empty.
  return type === 'float16' ? Object.defineProperty(tensor, 'data', { value: data }) : tensor;
}

function valuesOf({ data, type }: Ort.Tensor): Float32Array {
  if (data instanceof Float32Array) return data;
  // Where Float16Array exists, ONNX Runtime uses it; elsewhere it gives the bits.
  if (type === 'float16' && data instanceof Uint16Array) return fromHalves(data);
  return Float32Array.from(data as ArrayLike<number | bigint>, Number);
}

/** Files are read here and dropped on return, so that they are in memory only while they load. */
export async function createSession(
  ort: OrtModule,
  spec: NetworkSpec,
  options: OnnxSessionOptions,
): Promise<Ort.InferenceSession> {
  const { name, dimensions, externalFolder } = spec;
  const graph = await spec.graph();
  const externalData: { path: string; data: Uint8Array }[] = [];
  // A graph that is opened by its path finds its weights itself.
  const readsInPlace = typeof graph === 'string' || externalFolder !== undefined;
  for (const { name: path, file } of readsInPlace ? [] : spec.externalData)
    externalData.push({ path, data: await file.bytes() });
  const all = {
    logSeverityLevel: 3,
    freeDimensionOverrides: dimensions,
    externalData,
    ...options,
    extra: {
      ...options.extra,
      session: {
        ...(options.extra?.session as object),
        ...(externalFolder && { model_external_initializers_file_folder_path: externalFolder }),
      },
      ...(spec.castsWeights && { optimization: { disable_specified_optimizers: WEIGHT_CASTERS } }),
    },
  } as const;
  // The cast picks one of two overloads, which differ in this argument alone.
  return sessionQueue
    .add(() => ort.InferenceSession.create(graph as Uint8Array, all))
    .catch((error: unknown) => {
      throw new TidemarkError(
        `${name} could not be loaded (${messageOf(error)}). Try another backend, or a smaller or newer export.`,
        { cause: error },
      );
    });
}

export function runSession(
  session: Ort.InferenceSession,
  name: string,
  feeds: Ort.InferenceSession.FeedsType,
  fetches: Ort.InferenceSession.NullableOnnxValueMapType,
  options: Ort.InferenceSession.RunOptions = {},
): Promise<Ort.InferenceSession.ReturnType> {
  return sessionQueue
    .add(() => session.run(feeds, fetches, options))
    .catch((error: unknown) => {
      throw new TidemarkError(
        `${name} failed to run (${messageOf(error)}). Try the model's own image size, or another backend.`,
        { cause: error },
      );
    });
}

/** A port as it is in a run of `parts` items. */
export function portFor(
  { openBatch }: Pick<NetworkSpec, 'openBatch'>,
  port: Port,
  parts: number,
): Port {
  return openBatch && port.shape.length > 0 ? { ...port, shape: port.shape.with(0, parts) } : port;
}

/** A network whose inputs and outputs are ordinary arrays. */
export function hostNetwork(
  ort: OrtModule,
  session: Ort.InferenceSession,
  spec: Pick<NetworkSpec, 'name' | 'inputs' | 'output' | 'openBatch'>,
): Network {
  const { name, inputs, output } = spec;
  return {
    async run(values, parts) {
      const feeds = inputs.map((port, index) => {
        const data = concatenate(values[index] as Float32Array[]);
        return [port.name, tensorOf(ort, portFor(spec, port, parts), data)] as const;
      });
      const results = await runSession(session, name, Object.fromEntries(feeds), {
        [output.name]: null,
      });
      const whole = valuesOf(results[output.name]);
      const length = whole.length / parts;
      return range(parts).map((i) => whole.subarray(i * length, (i + 1) * length));
    },
    release: () => sessionQueue.add(() => session.release()),
  };
}

/** Batches spare a processor the fixed cost of each operator. It reports no limits, so these are modest. */
const PROCESSOR_BATCHES = { batch: 4, bufferBytes: 2 ** 28 };

/** A batch size that the user chose holds for any model. */
export function withBatch(runtime: Runtime, batch: number | undefined): Runtime {
  if (batch === undefined) return runtime;
  validate(integer(1, LIMITS.batch, 'A batch size.'), batch, 'the batch size');
  return { ...runtime, batch, bufferBytes: undefined };
}

export function withPrecision(runtime: Runtime, precision: PrecisionChoice = 'auto'): Runtime {
  validate(choice(PRECISION_CHOICES, 'A precision.'), precision, 'the precision');
  if (precision === 'fp16' && !runtime.halfPrecision) {
    throw new InputError(
      `fp16 needs a GPU with half precision, which this device (${runtime.description}) lacks. Set the precision to auto or fp32, or choose such a GPU.`,
    );
  }
  return { ...runtime, precision };
}

/** A runtime that works in ordinary memory. */
export function hostRuntime(
  ort: OrtModule,
  about: Pick<Runtime, 'backend' | 'description' | 'halfPrecision' | 'realPath'>,
  options: OnnxSessionOptions,
): Runtime {
  return {
    ...about,
    ...PROCESSOR_BATCHES,
    load: async (spec) => hostNetwork(ort, await createSession(ort, spec, options), spec),
    upload: (values) => values,
    download: (vector) => Promise.resolve(vector as Float32Array),
    combine: (terms) => weightedSum(terms as [number, Float32Array][]),
    free: () => undefined,
  };
}
