import type { ModelFile } from './files.ts';

export type ElementType = 'float32' | 'float16' | 'float64' | 'int32' | 'int64';

/** One input or output of a network, with the shape that it will always have. */
export interface Port {
  name: string;
  type: ElementType;
  shape: readonly number[];
}

/** Float32 values: a `Float32Array`, or a handle to values on a runtime's device. */
export interface Vector {
  readonly length: number;
}

/** Vectors with their weights, to be summed. */
export type Terms = readonly (readonly [number, Vector])[];

/** A graph and its weights. */
export interface GraphSource {
  /** The graph's bytes, or its path if the runtime can open it as it stands. */
  graph(): Promise<Uint8Array | string>;
  /** Weights kept beside the graph, under the names that the graph gives them. */
  externalData: { name: string; file: Pick<ModelFile, 'bytes'> }[];
  /** Set if the runtime is to read those weights itself, from this folder. */
  externalFolder?: string;
}

export interface NetworkSpec extends GraphSource {
  /** What to call the network in messages. */
  name: string;
  inputs: Port[];
  /** The one output that is wanted. Its shape is needed only in a loop. */
  output: Port;
  /** Sizes for the graph's named dimensions. */
  dimensions: Record<string, number>;
  usesHalves: boolean;
  /** Set if the graph casts its weights as it runs. The runtime must not do that beforehand, which would double their memory. */
  castsWeights?: boolean;
  /** The network runs again and again, and its outputs should stay on the device. */
  inLoop: boolean;
  /** Set if the first axis of every port is the batch, and may be smaller than stated. A run's `parts` gives it. */
  openBatch?: boolean;
  /**
   * A graph that takes these inputs, which seldom change, in place of the main one. The main graph
   * takes all its outputs. Only a runtime that `runsPreludes` is given one.
   */
  prelude?: GraphSource & { inputNames: string[] };
}

export interface Network {
  /**
   * Each input is given as parts that fill it from end to end, and is converted to the port's type.
   * The output comes back cut into `parts` equal vectors.
   */
  run(inputs: readonly (readonly Vector[])[], parts: number): Promise<Vector[]>;
  release(): Promise<void>;
}

export const PRECISION_CHOICES = ['auto', 'fp16', 'fp32'] as const;
/** auto is fp16 for fp16 files on a GPU that has it, and otherwise fp32. */
export type PrecisionChoice = (typeof PRECISION_CHOICES)[number];
export type Precision = Exclude<PrecisionChoice, 'auto'>;

export type Backend = 'cpu' | 'wasm' | 'webgpu' | 'cuda' | 'tensorrt' | 'dml' | 'coreml';

export function isProcessor({ backend }: { backend: string }): boolean {
  return backend === 'cpu' || backend === 'wasm';
}

/** Runs ONNX networks, and does arithmetic where their outputs are. */
export interface Runtime {
  backend: Backend;
  /** A description to show to users, such as "WebAssembly, 2 threads". */
  description: string;
  /** How many latents a denoiser should take at once, if its graph leaves that open. */
  batch: number;
  /** The most that one tensor may take. If this is set, a large model gets smaller batches than `batch`. */
  bufferBytes?: number;
  /** Whether the device is a GPU that can compute in half precision. */
  halfPrecision?: boolean;
  /** Whether it has WebGPU's fused kernels for diffusion models. Node's build lacks some. */
  hasFusedKernels?: boolean;
  /** Whether the GPU's limits allow flash attention too. */
  hasFlashAttention?: boolean;
  runsPreludes?: boolean;
  /** The user's choice for diffusion models. Default: auto. */
  precision?: PrecisionChoice;
  /** Set if the runtime can read weights from a disk. It follows the links in a path. */
  realPath?(path: string): Promise<string>;
  load(spec: NetworkSpec): Promise<Network>;
  /** Set if `run` returns once its work is queued. It resolves when all that is queued now is done. */
  finished?(): Promise<void>;
  upload(values: Float32Array): Vector;
  download(vector: Vector): Promise<Float32Array>;
  combine(terms: Terms): Vector;
  free(vectors: Iterable<Vector>): void;
}
