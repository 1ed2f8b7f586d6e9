/** A known-answer check. Faulty drivers return wrong numbers without any error, most often in half precision. */

import { InputError } from '../core/errors.ts';
import type { Port, Runtime } from '../core/host/runtime.ts';
import { range } from '../core/math/numbers.ts';
import { type Shape, sizeOf } from '../core/math/tensor.ts';
import { attention } from './safetensors/attention.ts';
import { type FloatType, GraphBuilder, type Value } from './safetensors/graph-builder.ts';
import {
  add,
  convolution,
  gelu,
  groupNorm,
  layerNorm,
  linear,
  reshape,
  silu,
  transpose,
} from './safetensors/layers.ts';
import { sumError } from './sum-check.ts';

const CHANNELS = 16;
const INPUT: Port = { name: 'maps', type: 'float32', shape: [1, CHANNELS, 4, 6] };
const POSITIONS = 24;
/** What the network gives on a processor. */
export const KNOWN_ANSWER = [
  -0.0025, -0.2929, -0.3798, -0.2213, -0.4576, -0.0322, 0.0519, -0.2324, -0.0358, 0.0253, -0.0995,
  0.0665, -0.0417, -0.2363, 0.1087, -0.1418, 0.0233, -0.0168, -0.1511, 0.1405, -0.133, -0.0454,
  0.0372, -0.1619,
];
/** Seven times the rounding of half precision in this network, and a small part of the answer's spread. */
const TOLERANCE = 0.02;

/** Fixed values from -1 to 1, with no pattern that a wrong index could preserve. */
function scattered(count: number, start: number): number[] {
  return range(count).map((i) => ((start + i) ** 2 % 1009) / 504 - 1);
}

/** Takes its weights from a formula. */
class FormulaGraph extends GraphBuilder {
  #start = 100;

  override weight(_name: string, shape: Shape, viewShape = shape): Value {
    const count = sizeOf(shape);
    const scale = 2 / Math.sqrt(shape.length > 1 ? count / shape[0] : 4);
    const values = scattered(count, (this.#start += 37)).map((value) => value * scale);
    return this.floats(values, viewShape);
  }
}

/** One of each kind of layer that a denoiser has. */
function buildNetwork(type: FloatType): Uint8Array {
  const graph = new FormulaGraph(new Map(), type);
  const input = graph.cast(graph.input(INPUT.name, INPUT.shape), 'float32', type);
  const convolved = convolution(graph, '', input, CHANNELS);
  const maps = silu(graph, groupNorm(graph, '', convolved, { groups: 4, epsilon: 1e-5 }));
  const columns = reshape(graph, maps, [CHANNELS, POSITIONS]);
  const rows = layerNorm(graph, '', transpose(graph, columns, [1, 0]));
  const projected = range(3).map(() => linear(graph, '', rows, CHANNELS));
  const mixed = add(graph, rows, attention(graph, projected, { batch: 1, heads: 2 }));
  return graph.finish('answer', linear(graph, '', gelu(graph, mixed), 1));
}

export async function answerOf(runtime: Runtime, type: FloatType): Promise<Float32Array> {
  const network = await runtime.load({
    name: 'The check of the GPU',
    graph: () => Promise.resolve(buildNetwork(type)),
    externalData: [],
    inputs: [INPUT],
    output: { name: 'answer', type: 'float32', shape: [POSITIONS, 1] },
    dimensions: {},
    usesHalves: type === 'float16',
    inLoop: false,
  });
  try {
    const [answer] = await network.run([[Float32Array.from(scattered(sizeOf(INPUT.shape), 1))]], 1);
    return await runtime.download(answer);
  } finally {
    await network.release();
  }
}

/** Eight times one rounding to fp16. Sums in fp16 are off by more than half. */
const SUM_TOLERANCE = 0.004;

/** What a device needs for its numbers to be right. */
export interface DeviceNeeds {
  /** Its own sums in half precision are too coarse, so graphs must go through `widenSums`. */
  widerSums: boolean;
}

function refusal({ description }: Runtime, type: FloatType, finding: string): InputError {
  const precision = type === 'float16' ? 'half' : 'single';
  const other = type === 'float16' ? 'the precision fp32 or the processor' : 'the processor';
  return new InputError(
    `this device (${description}) computes wrongly in ${precision} precision: ${finding}, so ` +
      `nothing was scored. Update the GPU's driver, or use ${other}.`,
  );
}

async function examine(runtime: Runtime, type: FloatType): Promise<DeviceNeeds> {
  const answer = await answerOf(runtime, type);
  const error = Math.max(...KNOWN_ANSWER.map((known, i) => Math.abs(answer[i] - known)));
  if (!(error <= TOLERANCE)) {
    const finding = `a small network with a known answer was off by ${error.toPrecision(2)}`;
    throw refusal(runtime, type, finding);
  }
  if (type === 'float32' || (await sumError(runtime, false)) <= SUM_TOLERANCE)
    return { widerSums: false };
  const remaining = await sumError(runtime, true);
  if (remaining <= SUM_TOLERANCE) return { widerSums: true };
  throw refusal(runtime, type, `long sums were off by ${(100 * remaining).toPrecision(2)}%`);
}

const examined = new WeakMap<Runtime, Partial<Record<FloatType, DeviceNeeds>>>();

/** Refuses a GPU that does not give the known answers. Each precision is checked once. */
export async function checkDevice(runtime: Runtime, type: FloatType): Promise<DeviceNeeds> {
  if (runtime.backend === 'cpu' || runtime.backend === 'wasm') return { widerSums: false };
  const needs = examined.get(runtime)?.[type] ?? (await examine(runtime, type));
  examined.set(runtime, { ...examined.get(runtime), [type]: needs });
  return needs;
}
