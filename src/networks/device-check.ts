/** A known-answer check. Faulty drivers return wrong numbers without any error, most often in half precision. */

import { InputError } from '../core/errors.ts';
import { isProcessor, type Port, type Runtime } from '../core/host/runtime.ts';
import { range } from '../core/math/numbers.ts';
import { type Shape, sizeOf } from '../core/math/tensor.ts';
import { hasSoundFlashAttention } from './attention-check.ts';
import { runOnce, type SmallNetwork } from './run-once.ts';
import { attention } from './safetensors/attention.ts';
import { convolution } from './safetensors/convolution.ts';
import {
  type FloatType,
  GraphBuilder,
  type Tuning,
  type Value,
} from './safetensors/graph-builder.ts';
import { add, channelsLast, gatedGelu, linear, reshape, silu } from './safetensors/layers.ts';
import { addAndNormalise, groupNorm, layerNorm } from './safetensors/norms.ts';
import { sumError } from './sum-check.ts';

const CHANNELS = 16;
const INPUT: Port = { name: 'maps', type: 'float32', shape: [1, CHANNELS, 8, 9] };
/** With fewer, the runtime would choose a kernel of attention that no denoiser gets. */
const POSITIONS = 72;
const ANSWERS = 24;
/** What the network gives on a processor. */
export const KNOWN_ANSWER = [
  1.0641, 0.8232, 0.9357, 1.0269, 1.2749, 1.0687, 1.2243, 1.6212, 1.2069, 0.9301, 1.3905, 1.153,
  1.4851, 1.2889, 1.4393, 1.3096, 1.341, 1.1179, 1.3628, 1.1315, 1.1678, 1.2525, 1.4256, 1.1242,
];
/** Well above the rounding of half precision in this network, and a small part of the answer's spread. */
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
    this.#start += 37;
    const values = scattered(count, this.#start).map((value) => value * scale);
    return this.floats(values, viewShape);
  }
}

/** One of each kind of layer that a denoiser has. */
function buildNetwork(type: FloatType, tuning: Tuning): Uint8Array {
  const graph = new FormulaGraph(new Map(), type).tune(tuning);
  const input = graph.cast(graph.input(INPUT.name, INPUT.shape), 'float32', type);
  const norm = { groups: 4, epsilon: 1e-5 };
  const convolved = convolution(graph, '', groupNorm(graph, '', input, norm), CHANNELS);
  const shift = silu(graph, graph.weight('', [1, CHANNELS]));
  const maps = groupNorm(graph, '', convolved, { ...norm, shift, activate: true });
  const rows = layerNorm(
    graph,
    '',
    reshape(graph, channelsLast(graph, maps), [POSITIONS, CHANNELS]),
  );
  const projected = range(3).map(() => linear(graph, '', rows, CHANNELS));
  const attended = attention(graph, projected, { batch: 1, heads: 2 });
  const { sum, normal } = addAndNormalise(graph, '', rows, attended);
  const mixed = add(graph, sum, gatedGelu(graph, '', normal, CHANNELS));
  // The mean of each three rows keeps the answer short.
  const scores = reshape(graph, linear(graph, '', mixed, 1), [ANSWERS, POSITIONS / ANSWERS]);
  return graph.finish('answer', graph.node('ReduceMean', [scores], { axes: [1] }, [ANSWERS, 1]));
}

export async function answerOf(
  runtime: Runtime,
  type: FloatType,
  tuning: Tuning = {},
): Promise<Float32Array> {
  const network: SmallNetwork = {
    name: 'The check of the GPU',
    graph: buildNetwork(type, tuning),
    inputs: [INPUT],
    output: { name: 'answer', type: 'float32', shape: [ANSWERS, 1] },
    type,
  };
  return runOnce(runtime, network, [Float32Array.from(scattered(sizeOf(INPUT.shape), 1))]);
}

/** Eight times one rounding to fp16. Sums in fp16 are off by more than half. */
const SUM_TOLERANCE = 0.004;

/** What a device needs for its numbers to be right. */
export interface DeviceNeeds extends Tuning {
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

/** What the device needs to be right with these operators, or else what is wrong with it. */
async function examineOperators(
  runtime: Runtime,
  type: FloatType,
  tuning: Tuning,
): Promise<DeviceNeeds | string> {
  const answer = await answerOf(runtime, type, tuning);
  const error = Math.max(...KNOWN_ANSWER.map((known, i) => Math.abs(answer[i] - known)));
  if (!(error <= TOLERANCE))
    return `a small network with a known answer was off by ${error.toPrecision(2)}`;
  if (type === 'float32' || (await sumError(runtime, false, tuning)) <= SUM_TOLERANCE)
    return { ...tuning, widerSums: false };
  const remaining = await sumError(runtime, true, tuning);
  if (remaining <= SUM_TOLERANCE) return { ...tuning, widerSums: true };
  return `long sums were off by ${(100 * remaining).toPrecision(2)}%`;
}

type Findings = Partial<Record<`${'plain' | 'tuned'} ${FloatType}`, DeviceNeeds>>;
const examined = new WeakMap<Runtime, Findings>();

async function once(
  runtime: Runtime,
  key: keyof Findings,
  examine: () => Promise<DeviceNeeds>,
): Promise<DeviceNeeds> {
  const needs = examined.get(runtime)?.[key] ?? (await examine());
  examined.set(runtime, { ...examined.get(runtime), [key]: needs });
  return needs;
}

/** Refuses a GPU that does not give the known answers with the plain operators. Each precision is checked once. */
export async function checkDevice(runtime: Runtime, type: FloatType): Promise<DeviceNeeds> {
  if (isProcessor(runtime)) return { widerSums: false };
  return once(runtime, `plain ${type}`, async () => {
    const found = await examineOperators(runtime, type, {});
    if (typeof found === 'string') throw refusal(runtime, type, found);
    return found;
  });
}

function webGpuTuning(runtime: Runtime, type: FloatType, fusesAttention: boolean): Tuning {
  // The runtime keeps one shader of gated GELU for both types, so only one type may use it on a device.
  const fusesGatedGelu = type === (runtime.halfPrecision ? 'float16' : 'float32');
  return { tunedFor: 'webgpu', fusesAttention, fusesGatedGelu };
}

/** Like {@link checkDevice}, for a graph that may take the fastest operators that the device computes rightly. */
export async function chooseTuning(runtime: Runtime, type: FloatType): Promise<DeviceNeeds> {
  if (isProcessor(runtime)) return { widerSums: false, tunedFor: 'processor' };
  if (!runtime.hasFusedKernels) return checkDevice(runtime, type);
  return once(runtime, `tuned ${type}`, async () => {
    const tuning = webGpuTuning(runtime, type, await hasSoundFlashAttention(runtime, type));
    const found = await examineOperators(runtime, type, tuning);
    return typeof found === 'string' ? checkDevice(runtime, type) : found;
  });
}

/** For a device that only counts its work, and so has no answers to check. */
export function skipDeviceCheck(runtime: Runtime): void {
  const plain = { widerSums: false };
  examined.set(runtime, {
    'plain float16': plain,
    'plain float32': plain,
    'tuned float16': { ...plain, ...webGpuTuning(runtime, 'float16', true) },
    'tuned float32': { ...plain, ...webGpuTuning(runtime, 'float32', true) },
  });
}
