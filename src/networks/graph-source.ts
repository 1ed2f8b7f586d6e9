/** A part's graph and weights, in the form that suits a runtime. */

import type { ModelFile } from '../core/host/files.ts';
import type { GraphSource, NetworkSpec, Runtime } from '../core/host/runtime.ts';
import type { Shape } from '../core/math/tensor.ts';
import type { DeviceNeeds } from './device-check.ts';
import { editGraph } from './onnx/edit.ts';
import type { GraphInfo } from './onnx/graph.ts';
import { narrowDoubles } from './onnx/narrow-doubles.ts';
import { drawsNoise, removeNoise } from './onnx/remove-noise.ts';
import { splitPrelude } from './onnx/split-prelude.ts';
import { padUnevenChannels } from './onnx/uneven-channels.ts';
import { widenSums } from './onnx/widen-sums.ts';
import { precisionOf, type PrecisionFacts } from './precision.ts';
import type { Tuning } from './safetensors/graph-builder.ts';
import { attachWeights } from './safetensors/weights.ts';

/** The files of one network, with what its graph declares. */
export interface GraphFiles extends GraphInfo, PrecisionFacts {
  file: ModelFile;
  externalData: { name: string; file: ModelFile }[];
  /** Bytes of graph and weights. */
  size: number;
  /** Set if the files hold weights alone. It writes the graph for the given shapes of the inputs. */
  buildGraph?(shapes: readonly Shape[], options: BuildOptions): Uint8Array;
}

export interface BuildOptions {
  halfPrecision?: boolean;
  /** The most that one tensor should take. */
  mostBytes?: number;
  tuning?: Tuning;
  /** Whether the graph is to take any batch up to that of the shapes. */
  openBatch?: boolean;
  /** Whether a processor may keep filters in a form that is faster, and four times as large. */
  keepsFilters?: boolean;
}

export interface LoopOptions {
  /** Whether the network is to take smaller batches too, with one copy of its weights. */
  openBatch?: boolean;
  /** The inputs that stay the same from one run of a loop to the next. */
  steadyInputs?: string[];
}

type Source = GraphSource & Pick<NetworkSpec, 'prelude'>;
type Use = LoopOptions & Pick<NetworkSpec, 'inputs' | 'inLoop'>;

/** What WebGPU binds at once by default, and Firefox at most on some GPUs. */
const WEBGPU_BINDING_BYTES = 128 * 2 ** 20;
/** A processor then needs up to four times this, or eight times for a file in half precision. */
const MOST_BYTES_TO_KEEP_FILTERS = 150e6;

function exportedSource(
  part: GraphFiles,
  { backend }: Runtime,
  { widerSums }: DeviceNeeds,
): Source {
  const narrow = backend === 'webgpu' && part.types.has('float64');
  const edits = [...(drawsNoise(part) ? [removeNoise] : []), ...(narrow ? [narrowDoubles] : [])];
  const { file, externalData } = part;
  const pads = backend === 'webgpu' && part.hasUnevenFilters;
  if (edits.length === 0 && !widerSums && !pads)
    return { graph: async () => file.path ?? file.bytes(), externalData };
  const graph = async (): Promise<Uint8Array> => {
    const edited = edits.length > 0 ? editGraph(await file.bytes(), edits) : await file.bytes();
    const padded = pads ? padUnevenChannels(edited) : edited;
    return widerSums ? widenSums(padded) : padded;
  };
  return { graph, externalData };
}

export async function graphSourceOf(
  part: GraphFiles,
  { inputs, inLoop, openBatch, steadyInputs = [] }: Use,
  runtime: Runtime,
  needs: DeviceNeeds,
): Promise<Source> {
  if (!part.buildGraph) return exportedSource(part, runtime, needs);
  const halfPrecision = precisionOf(part, runtime) === 'fp16';
  const built = part.buildGraph(
    inputs.map(({ shape }) => shape),
    {
      halfPrecision,
      openBatch,
      keepsFilters: inLoop && part.size <= MOST_BYTES_TO_KEEP_FILTERS,
      mostBytes: runtime.backend === 'webgpu' ? WEBGPU_BINDING_BYTES : Infinity,
      tuning: needs,
    },
  );
  const padded = runtime.backend === 'webgpu' ? padUnevenChannels(built) : built;
  const graph = needs.widerSums ? widenSums(padded) : padded;
  const withWeights = (bytes: Uint8Array): Promise<GraphSource> =>
    attachWeights(bytes, part.externalData, runtime, halfPrecision);
  if (!runtime.runsPreludes || steadyInputs.length === 0) return withWeights(graph);
  const { prelude, rest } = splitPrelude(graph, steadyInputs);
  return {
    ...(await withWeights(rest)),
    prelude: { ...(await withWeights(prelude)), inputNames: steadyInputs },
  };
}
