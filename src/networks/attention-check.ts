/** The runtime's flash attention is wrong with some drivers, such as Mesa's lavapipe under Dawn. */

import type { Port, Runtime } from '../core/host/runtime.ts';
import { range } from '../core/math/numbers.ts';
import { sizeOf } from '../core/math/tensor.ts';
import { Random } from '../core/random/random.ts';
import { runOnce, type SmallNetwork } from './run-once.ts';
import { attention } from './safetensors/attention.ts';
import { type FloatType, GraphBuilder } from './safetensors/graph-builder.ts';
import { concat, slice } from './safetensors/layers.ts';

/** Each width of a head has a shader of its own. These are the narrowest and the widest of Stable Diffusion. */
const DEPTHS = [40, 160];
const SIZES = { batch: 2, heads: 2 };
/** As many as a prompt has tokens, which no tile of the shader divides. */
const ROWS = SIZES.batch * 77;
const INPUTS: Port[] = ['queries', 'keys', 'values'].map((name) => ({
  name,
  type: 'float32',
  shape: [ROWS, SIZES.heads * Math.max(...DEPTHS)],
}));
/** Half precision rounds the results by about 0.002, and the faults that have been seen are above 0.1. */
const TOLERANCE = 0.02;

/** Gives the differences between fused and plain attention. */
function buildComparison(type: FloatType): Uint8Array {
  const graph = new GraphBuilder(new Map(), type);
  const inputs = INPUTS.map(({ name, shape }) =>
    graph.cast(graph.input(name, shape), 'float32', type),
  );
  const differences = DEPTHS.map((depth) => {
    const projected = inputs.map((rows) => slice(graph, rows, 1, [0, SIZES.heads * depth]));
    const results = [true, false].map((fusesAttention) =>
      attention(graph.tune({ fusesAttention }), projected, SIZES),
    );
    return graph.node('Sub', results);
  });
  return graph.finish('differences', concat(graph, differences, 1));
}

async function flashAttentionError(runtime: Runtime, type: FloatType): Promise<number> {
  const network: SmallNetwork = {
    name: "The check of the GPU's attention",
    graph: buildComparison(type),
    inputs: INPUTS,
    output: { name: 'differences', type: 'float32', shape: [] },
    type,
  };
  const inputs = range(3).map((seed) => new Random(seed).normals(sizeOf(INPUTS[0].shape)));
  const differences = await runOnce(runtime, network, inputs);
  return differences.reduce((largest, each) => Math.max(largest, Math.abs(each)), 0);
}

export async function hasSoundFlashAttention(runtime: Runtime, type: FloatType): Promise<boolean> {
  if (!runtime.hasFlashAttention) return false;
  return (await flashAttentionError(runtime, type)) <= TOLERANCE;
}
