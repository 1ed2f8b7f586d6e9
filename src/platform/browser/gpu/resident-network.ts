import type { InferenceSession, Tensor } from 'onnxruntime-common';
import type { Network, NetworkSpec, Port, Vector } from '../../../core/host/runtime.ts';
import { range } from '../../../core/math/numbers.ts';
import { bytesOf, concatenate, sizeOf } from '../../../core/math/tensor.ts';
import { convert, type OrtModule, runSession, sessionQueue } from '../../host-runtime.ts';
import { type GpuVector, type GpuVectors, isOnGpu } from './vectors.ts';

const BYTES = { float16: 2, float32: 4, int32: 4, int64: 8, float64: 8 };

export function bytesIn({ type, shape }: Port): number {
  return sizeOf(shape) * BYTES[type];
}

interface Residence {
  ort: OrtModule;
  session: InferenceSession;
  vectors: GpuVectors;
  /** A buffer for each input, then one for the output. */
  storage: Tensor[];
  captured: boolean;
}

/**
 * A network whose ports are GPU buffers that never move, as graph capture requires. Without
 * capture some nodes run on the CPU, so values that start there, like the timestep, stay there.
 */
export function residentNetwork(
  { ort, session, vectors, storage, captured }: Residence,
  spec: NetworkSpec,
): Network {
  const bind = ({ type, shape }: Port, index: number): Tensor =>
    ort.Tensor.fromGpuBuffer(storage[index].gpuBuffer, {
      dataType: type as Tensor.GpuBufferDataTypes,
      dims: shape,
    });
  const inputs = spec.inputs.map(bind);
  const output = bind(spec.output, spec.inputs.length);

  function fill({ type, shape }: Port, parts: readonly Vector[], bound: Tensor): Tensor {
    if (!parts.every(isOnGpu)) {
      const data = convert(concatenate(parts as Float32Array[]), type);
      if (!captured) return new ort.Tensor(type, data, shape);
      const padded = new Uint8Array(4 * Math.ceil(bytesOf(data).length / 4));
      padded.set(bytesOf(data));
      vectors.device.queue.writeBuffer(bound.gpuBuffer, 0, padded);
      return bound;
    }
    const halves = type === 'float16' ? vectors.blank(sizeOf(shape)) : undefined;
    for (const [index, { buffer, length }] of parts.entries()) {
      vectors.copy(buffer, 0, halves?.buffer ?? bound.gpuBuffer, 4 * length * index, 4 * length);
    }
    if (halves) {
      vectors.dispatch('toHalves', [bound.gpuBuffer, halves.buffer], halves.length / 2);
      vectors.free([halves]);
    }
    return bound;
  }

  function split(parts: number): GpuVector[] {
    const total = sizeOf(spec.output.shape);
    const widened = spec.output.type === 'float16' ? vectors.blank(total) : undefined;
    if (widened) vectors.dispatch('fromHalves', [widened.buffer, output.gpuBuffer], total / 2);
    const pieces = range(parts).map((index) => {
      const piece = vectors.blank(total / parts);
      vectors.copy(
        widened?.buffer ?? output.gpuBuffer,
        4 * piece.length * index,
        piece.buffer,
        0,
        4 * piece.length,
      );
      return piece;
    });
    if (widened) vectors.free([widened]);
    return pieces;
  }

  return {
    async run(values, parts) {
      const feeds = spec.inputs.map(
        (port, i) => [port.name, fill(port, values[i], inputs[i])] as const,
      );
      await runSession(session, spec.name, Object.fromEntries(feeds), {
        [spec.output.name]: output,
      });
      return split(parts);
    },
    async release() {
      await sessionQueue.add(() => session.release());
      for (const tensor of storage) tensor.dispose();
    },
  };
}
