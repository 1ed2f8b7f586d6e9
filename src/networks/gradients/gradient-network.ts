import { withErrorContext } from '../../core/errors.ts';
import type { Network, NetworkSpec, Port, Runtime } from '../../core/host/runtime.ts';
import { assertFinite, sizeOf } from '../../core/math/tensor.ts';
import { type Binding, type Part, specifyPart } from '../part.ts';
import { type Objective, writeBackward } from './backward-graph.ts';
import { findPath, type GradientPath } from './forward-graph.ts';
import { type GraphFacts, writeProbe } from './probe.ts';
import { checkPath } from './rules/registry.ts';

/** A network of up to this many bytes may hold a second copy of its convolutions' weights. */
const COPIED_BYTES = 256 * 2 ** 20;
/** Stands for open sizes where a graph is built only to be checked. */
const TRIAL_SIDE = 128;

export interface GradientRequest {
  /** The names of the inputs whose gradients are wanted. Default: the first input. */
  inputs?: readonly string[];
  objective: Objective;
}

export interface GradientResult {
  /** One for each input that was asked for. */
  gradients: Float32Array[];
  /** What the forward network gives. */
  output: Float32Array;
}

/** A network that runs forwards and then backwards, and keeps nothing between runs. */
export interface GradientNetwork {
  /** The number of values in the forward network's output. */
  outputLength: number;
  /** `inputs` are the forward network's. See {@link Objective} for the others. */
  run(
    inputs: readonly Float32Array[],
    weights: Float32Array,
    target?: Float32Array,
  ): Promise<GradientResult>;
  release(): Promise<void>;
}

/** Names any operator without a gradient between these inputs and the output. No weights are loaded. */
export async function checkGradient(
  part: Part,
  inputs: readonly string[] = [part.inputs[0].name],
): Promise<void> {
  const trialShapes = part.inputs.map(({ dimensions }) =>
    dimensions.map((size, axis) => (typeof size === 'number' ? size : axis ? TRIAL_SIDE : 1)),
  );
  const graph = part.buildGraph?.(trialShapes, {}) ?? (await part.file.bytes());
  withErrorContext(part.path, () => checkPath(findPath(graph, inputs, part.outputs[0].name)));
}

async function runOnce(
  runtime: Runtime,
  network: Network,
  inputs: readonly Float32Array[],
): Promise<Float32Array> {
  const [output] = await network.run(
    inputs.map((input) => [input]),
    1,
  );
  return runtime.download(output);
}

export async function probeGraph(
  runtime: Runtime,
  spec: NetworkSpec,
  forward: Uint8Array,
  path: GradientPath,
): Promise<GraphFacts> {
  const probe = writeProbe(forward, path);
  const network = await runtime.load({
    ...spec,
    graph: () => Promise.resolve(probe.graph),
    output: { name: probe.output, type: 'int64', shape: [] },
  });
  try {
    const zeros = spec.inputs.map(({ shape }) => new Float32Array(sizeOf(shape)));
    return probe.read(await runOnce(runtime, network, zeros));
  } finally {
    await network.release();
  }
}

/** The forward graph as bytes. One that the runtime would open by its path keeps its weights in place. */
async function readForward(
  part: Part,
  spec: NetworkSpec,
): Promise<{ forward: Uint8Array; spec: NetworkSpec }> {
  const given = await spec.graph();
  if (typeof given !== 'string') return { forward: given, spec };
  const externalFolder = given.replace(/[^/\\]*$/, '');
  return { forward: await part.file.bytes(), spec: { ...spec, externalFolder } };
}

/** Derives a part's backward graph for the shapes of `binding`, and loads it. */
export async function loadGradient(
  part: Part,
  binding: Binding,
  { inputs: names = [part.inputs[0].name], objective }: GradientRequest,
  runtime: Runtime,
): Promise<GradientNetwork> {
  const specify = specifyPart(part, { ...binding, plainOperators: true });
  const { forward, spec } = await readForward(part, await specify(runtime));
  const inputs = names.map((name) => spec.inputs.find((port) => port.name === name) as Port);
  const backward = await withErrorContext(part.path, async () => {
    const path = findPath(forward, names, spec.output.name);
    checkPath(path);
    return writeBackward(forward, path, await probeGraph(runtime, spec, forward, path), {
      inputs,
      output: spec.output.name,
      objective,
      mayCopyWeights: part.size <= COPIED_BYTES,
    });
  });
  const network = await runtime.load({
    ...spec,
    name: `The gradient of ${spec.name}`,
    graph: () => Promise.resolve(backward.graph),
    inputs: [...spec.inputs, ...backward.addedInputs],
    output: backward.output,
  });
  const outputLength = sizeOf(backward.addedInputs[0].shape);
  const lengths = inputs.map(({ shape }) => sizeOf(shape));
  return {
    outputLength,
    async run(values, weights, target) {
      const all = await runOnce(runtime, network, [
        ...values,
        weights,
        ...(target ? [target] : []),
      ]);
      assertFinite(
        all,
        `The gradient of ${spec.name} holds NaN or infinity. Take smaller steps, or try the precision fp32 or another backend.`,
      );
      let end = 0;
      const gradients = lengths.map((length) => {
        end += length;
        return all.subarray(end - length, end);
      });
      return { gradients, output: all.subarray(-outputLength) };
    },
    release: () => network.release(),
  };
}
