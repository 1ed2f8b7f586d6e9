import type { InferenceSession, Tensor } from 'onnxruntime-common';
import type { Port, Vector } from '../../../core/host/runtime.ts';
import { range } from '../../../core/math/numbers.ts';
import { bytesOf, concatenate, sizeOf } from '../../../core/math/tensor.ts';
import { convert, type OrtModule } from '../../host-runtime.ts';
import { ownedBuffer } from './anchor.ts';
import { type GpuVector, type GpuVectors, isOnGpu } from './vectors.ts';

const BYTES = { float16: 2, float32: 4, int32: 4, int64: 8, float64: 8 };

/** A GPU buffer for each port of a network. They never move, as graph capture requires. A smaller batch uses their starts. */
export class PortBuffers {
  readonly #ort: OrtModule;
  readonly #vectors: GpuVectors;
  readonly #owned = new Map<string, Tensor>();

  private constructor(ort: OrtModule, vectors: GpuVectors) {
    this.#ort = ort;
    this.#vectors = vectors;
  }

  static async create(
    ort: OrtModule,
    anchor: InferenceSession,
    vectors: GpuVectors,
    ports: readonly Port[],
  ): Promise<PortBuffers> {
    const buffers = new PortBuffers(ort, vectors);
    for (const { name, type, shape } of ports)
      buffers.#owned.set(name, await ownedBuffer(ort, anchor, sizeOf(shape) * BYTES[type]));
    return buffers;
  }

  #bufferOf({ name }: Port): GPUBuffer {
    return (this.#owned.get(name) as Tensor).gpuBuffer;
  }

  tensorOf(port: Port): Tensor {
    return this.#ort.Tensor.fromGpuBuffer(this.#bufferOf(port), {
      dataType: port.type as Tensor.GpuBufferDataTypes,
      dims: port.shape,
    });
  }

  /** Fills a port with `parts`, from end to end. With `keepOnHost`, parts in ordinary memory give a tensor there. */
  write(port: Port, parts: readonly Vector[], { keepOnHost }: { keepOnHost: boolean }): Tensor {
    const vectors = this.#vectors;
    const target = this.#bufferOf(port);
    if (!parts.every(isOnGpu)) {
      const data = convert(concatenate(parts as Float32Array[]), port.type);
      if (keepOnHost) return new this.#ort.Tensor(port.type, data, port.shape);
      const padded = new Uint8Array(4 * Math.ceil(bytesOf(data).length / 4));
      padded.set(bytesOf(data));
      vectors.device.queue.writeBuffer(target, 0, padded);
      return this.tensorOf(port);
    }
    const floats = port.type === 'float16' ? vectors.blank(sizeOf(port.shape)) : undefined;
    for (const [index, { buffer, length }] of parts.entries())
      vectors.copy(buffer, 0, floats?.buffer ?? target, 4 * length * index, 4 * length);
    if (floats) {
      vectors.dispatch('toHalves', [target, floats.buffer], floats.length / 2);
      vectors.free([floats]);
    }
    return this.tensorOf(port);
  }

  /** Copies a port's values into `parts` equal vectors. */
  read(port: Port, parts: number): GpuVector[] {
    const vectors = this.#vectors;
    const source = this.#bufferOf(port);
    const total = sizeOf(port.shape);
    const floats = port.type === 'float16' ? vectors.blank(total) : undefined;
    if (floats) vectors.dispatch('fromHalves', [floats.buffer, source], total / 2);
    const pieces = range(parts).map((index) => {
      const piece = vectors.blank(total / parts);
      const bytes = 4 * piece.length;
      vectors.copy(floats?.buffer ?? source, bytes * index, piece.buffer, 0, bytes);
      return piece;
    });
    if (floats) vectors.free([floats]);
    return pieces;
  }

  release(): void {
    for (const tensor of this.#owned.values()) tensor.dispose();
  }
}
