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

/** The runtime maps the file into memory. It refuses links, which the Hub's own cache is made of. */
function readInPlace(graph: Uint8Array, realPath: string): GraphSource {
  const cut = 1 + Math.max(realPath.lastIndexOf('/'), realPath.lastIndexOf('\\'));
  const location = realPath.slice(cut);
  const moved = moveExternalTensors(graph, (tensor) => ({ ...tensor, location }));
  return {
    graph: () => Promise.resolve(moved),
    externalData: [],
    externalFolder: realPath.slice(0, cut),
  };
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
function readTensorByTensor(graph: Uint8Array, file: ModelFile, inHalves: boolean): GraphSource {
  const type = inHalves ? TYPE.float16 : TYPE.float32;
  const whole = lazy(() => file.bytes());
  const read = async ({ offset, length }: ExternalTensor): Promise<Uint8Array> =>
    (await file.slice?.(offset, offset + length)) ??
    (await whole()).subarray(offset, offset + length);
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
    // In the file's order, each of the store's chunks is read once.
    externalData: buffers
      .sort((a, b) => a.stored.offset - b.stored.offset)
      .map((buffer) => ({ name: buffer.stored.name, file: buffer })),
  };
}

export async function attachWeights(
  graph: Uint8Array,
  file: ModelFile,
  runtime: Runtime,
  inHalves: boolean,
): Promise<GraphSource> {
  // A runtime that must keep its casts would hold wider weights as they are, and narrow them at every run.
  const narrows = inHalves && externalTensorsOf(graph).some(({ type }) => type !== TYPE.float16);
  const realPath = file.path && !narrows && (await runtime.realPath?.(file.path));
  return realPath ? readInPlace(graph, realPath) : readTensorByTensor(graph, file, inHalves);
}
