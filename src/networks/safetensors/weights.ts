/** Hands the weights of a built graph to a runtime without holding their file whole. */

import type { ModelFile } from '../../core/host/files.ts';
import type { GraphSource, Runtime } from '../../core/host/runtime.ts';
import { fromHalves, toHalves } from '../../core/math/half.ts';
import { bytesOf, floatsOf, sizeOf } from '../../core/math/tensor.ts';
import { lazy } from '../../core/queue.ts';
import {
  type ExternalTensor,
  externalTensorsOf,
  moveExternalTensors,
} from '../onnx/external-data.ts';
import { TYPE } from '../onnx/graph.ts';
import { fileAt, type Shard } from './shards.ts';

/**
 * Has the runtime map the files into memory, if they lie in one folder that it can read. It refuses
 * links, which the Hub's own cache is made of.
 */
async function readInPlace(
  graph: Uint8Array,
  shards: readonly Shard[],
  runtime: Runtime,
): Promise<GraphSource | undefined> {
  const folders = new Set<string>();
  const realNames = new Map<ModelFile, string>();
  for (const { file } of shards) {
    const realPath = file.path && (await runtime.realPath?.(file.path));
    if (!realPath) return undefined;
    const cut = 1 + Math.max(realPath.lastIndexOf('/'), realPath.lastIndexOf('\\'));
    folders.add(realPath.slice(0, cut));
    realNames.set(file, realPath.slice(cut));
  }
  if (folders.size > 1) return undefined;
  const moved = moveExternalTensors(graph, (tensor) => ({
    ...tensor,
    location: realNames.get(fileAt(shards, tensor.location)) as string,
  }));
  return { graph: () => Promise.resolve(moved), externalData: [], externalFolder: [...folders][0] };
}

function toFloats(bytes: Uint8Array, type: number): Float32Array {
  if (type === TYPE.float32) return floatsOf(bytes);
  const words = new Uint16Array(new Uint8Array(bytes).buffer);
  if (type === TYPE.float16) return fromHalves(words);
  // A bfloat16 is the upper half of a float32.
  const widened = new Uint32Array(words.length);
  for (let i = 0; i < words.length; i++) widened[i] = words[i] << 16;
  return new Float32Array(widened.buffer);
}

/**
 * Gives each tensor a buffer of its own, since a browser allows no buffer over 2 GB. Each gets the
 * graph's type here: the runtime would convert it in WebAssembly's 4 GB of memory.
 */
function readTensorByTensor(
  graph: Uint8Array,
  shards: readonly Shard[],
  inHalves: boolean,
): GraphSource {
  const type = inHalves ? TYPE.float16 : TYPE.float32;
  const wholes = new Map(shards.map(({ file }) => [file, lazy(() => file.bytes())]));
  const read = async ({ location, offset, length }: ExternalTensor): Promise<Uint8Array> => {
    const file = fileAt(shards, location);
    if (file.slice) return file.slice(offset, offset + length);
    const whole = (await wholes.get(file)?.()) as Uint8Array;
    return whole.subarray(offset, offset + length);
  };
  const buffers: { stored: ExternalTensor; bytes(): Promise<Uint8Array> }[] = [];
  const moved = moveExternalTensors(graph, (stored) => {
    const bytes = async (): Promise<Uint8Array> => {
      if (stored.type === type) return read(stored);
      const floats = toFloats(await read(stored), stored.type);
      return bytesOf(inHalves ? toHalves(floats) : floats);
    };
    buffers.push({ stored, bytes });
    const length = sizeOf(stored.shape) * (inHalves ? 2 : 4);
    return { ...stored, location: stored.name, offset: 0, type, length };
  });
  return {
    graph: () => Promise.resolve(moved),
    // In the files' order, each of the store's chunks is read once.
    externalData: buffers
      .sort(
        ({ stored: a }, { stored: b }) =>
          a.location.localeCompare(b.location) || a.offset - b.offset,
      )
      .map((buffer) => ({ name: buffer.stored.name, file: buffer })),
  };
}

export async function attachWeights(
  graph: Uint8Array,
  shards: readonly Shard[],
  runtime: Runtime,
  inHalves: boolean,
): Promise<GraphSource> {
  // A runtime that must keep its casts would hold wider weights as they are, and narrow them at every run.
  const narrows = inHalves && externalTensorsOf(graph).some(({ type }) => type !== TYPE.float16);
  const inPlace = narrows ? undefined : await readInPlace(graph, shards, runtime);
  return inPlace ?? readTensorByTensor(graph, shards, inHalves);
}
