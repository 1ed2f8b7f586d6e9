import { InputError, quote, withErrorContext } from '../core/errors.ts';
import { hashOf } from '../core/formats/hash.ts';
import type { ModelFiles } from '../core/host/files.ts';
import type { Network, NetworkSpec, Port, Runtime } from '../core/host/runtime.ts';
import type { Shape } from '../core/math/tensor.ts';
import { checkDevice, chooseTuning } from './device-check.ts';
import { type GraphFiles, graphSourceOf, type LoopOptions } from './graph-source.ts';
import { requireFile } from './model-files.ts';
import { type GraphPort, readGraph } from './onnx/graph.ts';
import { precisionOf } from './precision.ts';

export type { Shape };

/** One ONNX network of a model, as its files describe it. It holds no weights. */
export interface Part extends GraphFiles {
  identity: string;
}

function besideGraph(path: string, name: string): string {
  const pieces = name.split(/[/\\]/).filter((piece) => piece !== '.');
  if (pieces.some((piece) => piece === '..' || piece === '' || piece.includes(':'))) {
    throw new InputError(
      `${path} keeps weights in ${quote(name)}, outside its folder. Export it with its data beside it.`,
    );
  }
  return [...path.split('/').slice(0, -1), ...pieces].join('/');
}

export async function openPart(files: ModelFiles, path: string): Promise<Part> {
  const file = await requireFile(files, path);
  const info = await withErrorContext(path, async () => readGraph(await file.bytes()));
  const externalData: Part['externalData'] = [];
  for (const name of info.externalFiles) {
    const data = await files.open(besideGraph(path, name));
    if (!data)
      throw new InputError(`${path} needs its weights, ${quote(name)}. Put that file beside it.`);
    externalData.push({ name, file: data });
  }
  const digests: string[] = [];
  let size = 0;
  for (const each of [file, ...externalData.map((data) => data.file)]) {
    digests.push(await each.digest());
    size += each.size;
  }
  return { ...info, path, file, externalData, size, identity: hashOf(digests) };
}

/** The size that a graph fixes for one axis of a port, if it does. Negative axes count from the end. */
export function fixedSize(port: GraphPort | undefined, axis: number): number | undefined {
  const size = port?.dimensions.at(axis);
  return typeof size === 'number' ? size : undefined;
}

function toPort({ name, type }: GraphPort, shape: Shape): Port {
  if (type) return { name, type, shape };
  throw new InputError(`${quote(name)} is neither float nor integer. Export it in fp32 or fp16.`);
}

function fitInput(port: GraphPort, shape: Shape | undefined): Port {
  if (!shape) {
    throw new InputError(
      `it has an input ${quote(port.name)} that Tidemark cannot supply. ` +
        'Use an export of a Stable Diffusion 1 or 2 text-to-image model, or a diffusers checkpoint.',
    );
  }
  const fits = shape.every((size, axis) => size === (fixedSize(port, axis) ?? size));
  if (fits && port.dimensions.length === shape.length) return toPort(port, shape);
  throw new InputError(
    `its input ${quote(port.name)} is fixed at [${port.dimensions.join(', ')}], but ` +
      `[${shape.join(', ')}] is needed. Use the size that it was exported for.`,
  );
}

/**
 * The sizes to fix, so that the runtime can plan ahead. A name that stands for two different sizes,
 * as some exporters write, is left open. So is the length of the tokens or of an integer timestep,
 * since fixing those is reported to spoil SD-Turbo's pictures.
 */
function namedSizes(part: Part, inputs: Port[], { openBatch }: Binding): Record<string, number> {
  const named = part.inputs.flatMap(({ dimensions }, index) => {
    const { shape, type } = inputs[index];
    return dimensions.flatMap((name, axis) => {
      const isLength = !type.startsWith('float') && axis === shape.length - 1;
      const isOpen = isLength || (openBatch && axis === 0);
      return typeof name === 'string' && name ? [{ name, size: shape[axis], isOpen }] : [];
    });
  });
  const fixed = named.filter(
    ({ name, size, isOpen }) =>
      !isOpen && named.every((other) => other.name !== name || other.size === size),
  );
  return Object.fromEntries(fixed.map(({ name, size }) => [name, size]));
}

export interface Binding extends LoopOptions {
  /** A shape for each input, in the graph's order. */
  shapes: (Shape | undefined)[];
  /** The first of these names that the graph has is taken, or else its first output. */
  outputs: string[];
  /** Set for a network that runs in a loop. */
  outputShape?: Shape;
  /** Keeps a built graph to the plain operators, whose gradients are known. */
  plainOperators?: boolean;
}

/** Checks that a part takes these shapes. The function returned says what a runtime must load for them. */
export function specifyPart(
  part: Part,
  binding: Binding,
): (runtime: Runtime) => Promise<NetworkSpec> {
  const named = binding.outputs.flatMap((name) =>
    part.outputs.filter((port) => port.name === name),
  );
  const { inputs, output } = withErrorContext(part.path, () => ({
    inputs: part.inputs.map((port, index) => fitInput(port, binding.shapes[index])),
    output: toPort(named[0] ?? part.outputs[0], binding.outputShape ?? []),
  }));
  // A network that measures keeps one graph everywhere.
  const isTuned = part.buildGraph && !part.alwaysFp32 && !binding.plainOperators;
  const inLoop = binding.outputShape !== undefined;
  return async (runtime) => {
    const usesHalves = precisionOf(part, runtime) === 'fp16';
    const type = usesHalves && runtime.halfPrecision ? 'float16' : 'float32';
    const needs = await (isTuned ? chooseTuning : checkDevice)(runtime, type);
    return {
      ...(await graphSourceOf(part, { ...binding, inputs, inLoop }, runtime, needs)),
      usesHalves,
      castsWeights: needs.widerSums,
      name: part.path,
      inputs,
      output,
      dimensions: namedSizes(part, inputs, binding),
      openBatch: binding.openBatch,
      inLoop,
    };
  };
}

/** Checks that a part takes these shapes. The function returned loads it for them alone. */
export function bindPart(part: Part, binding: Binding): (runtime: Runtime) => Promise<Network> {
  const specify = specifyPart(part, binding);
  return async (runtime) => runtime.load(await specify(runtime));
}
