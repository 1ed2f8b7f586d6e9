/** A part's graph and weights, in the form that suits a runtime. */

import type { GraphSource, NetworkSpec, Runtime } from '../core/host/runtime.ts';
import type { DeviceNeeds } from './device-check.ts';
import { editGraph } from './onnx/edit.ts';
import { narrowDoubles } from './onnx/narrow-doubles.ts';
import { drawsNoise, removeNoise } from './onnx/remove-noise.ts';
import { splitPrelude } from './onnx/split-prelude.ts';
import { widenSums } from './onnx/widen-sums.ts';
import type { Binding, Part } from './part.ts';
import { precisionOf } from './precision.ts';
import { attachWeights } from './safetensors/weights.ts';

type Source = GraphSource & Pick<NetworkSpec, 'prelude'>;
type Use = Pick<Binding, 'openBatch' | 'steadyInputs'> & Pick<NetworkSpec, 'inputs' | 'inLoop'>;

/** What WebGPU binds at once by default, and Firefox at most on some GPUs. */
const WEBGPU_BINDING_BYTES = 128 * 2 ** 20;
/** A processor then needs up to four times this, or eight times for a file in half precision. */
const MOST_BYTES_TO_KEEP_FILTERS = 150e6;

function exportedSource(part: Part, { backend }: Runtime, { widerSums }: DeviceNeeds): Source {
  const narrow = backend === 'webgpu' && part.types.has('float64');
  const edits = [...(drawsNoise(part) ? [removeNoise] : []), ...(narrow ? [narrowDoubles] : [])];
  const { file, externalData } = part;
  if (edits.length === 0 && !widerSums)
    return { graph: async () => file.path ?? file.bytes(), externalData };
  const graph = async (): Promise<Uint8Array> => {
    const edited = edits.length > 0 ? editGraph(await file.bytes(), edits) : await file.bytes();
    return widerSums ? widenSums(edited) : edited;
  };
  return { graph, externalData };
}

export async function graphSourceOf(
  part: Part,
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
  const graph = needs.widerSums ? widenSums(built) : built;
  const withWeights = (bytes: Uint8Array): Promise<GraphSource> =>
    attachWeights(bytes, part.file, runtime, halfPrecision);
  if (!runtime.runsPreludes || steadyInputs.length === 0) return withWeights(graph);
  const { prelude, rest } = splitPrelude(graph, steadyInputs);
  return {
    ...(await withWeights(rest)),
    prelude: { ...(await withWeights(prelude)), inputNames: steadyInputs },
  };
}
