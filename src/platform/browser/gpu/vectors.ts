import type { Terms, Vector } from '../../../core/host/runtime.ts';
import { range } from '../../../core/math/numbers.ts';

const GROUP = 64;
const MOST_TERMS = 4;

const SHADERS = {
  combine: `
@group(0) @binding(0) var<storage, read_write> result: array<f32>;
@group(0) @binding(1) var<storage> weights: vec4f;
${range(MOST_TERMS)
  .map((k) => `@group(0) @binding(${k + 2}) var<storage> term${k}: array<f32>;`)
  .join('\n')}
@compute @workgroup_size(${GROUP}) fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = id.x;
  if (i < arrayLength(&result)) { result[i] = dot(weights, vec4f(term0[i], term1[i], term2[i], term3[i])); }
}`,
  // Packing needs no shader-f16 feature.
  toHalves: `
@group(0) @binding(0) var<storage, read_write> halves: array<u32>;
@group(0) @binding(1) var<storage> floats: array<vec2f>;
@compute @workgroup_size(${GROUP}) fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x < arrayLength(&floats)) { halves[id.x] = pack2x16float(floats[id.x]); }
}`,
  // WGSL leaves unpacking infinity and NaN undefined, so they are turned into NaN by their bits.
  fromHalves: `
@group(0) @binding(0) var<storage, read_write> floats: array<vec2u>;
@group(0) @binding(1) var<storage> halves: array<u32>;
@compute @workgroup_size(${GROUP}) fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= arrayLength(&floats)) { return; }
  let pair = halves[id.x];
  let broken = (vec2u(pair, pair >> 16) & vec2u(0x7c00)) == vec2u(0x7c00);
  floats[id.x] = select(bitcast<vec2u>(unpack2x16float(pair)), vec2u(0x7fc00000), broken);
}`,
};

export interface GpuVector extends Vector {
  readonly buffer: GPUBuffer;
}

export function isOnGpu(vector: Vector): vector is GpuVector {
  return !ArrayBuffer.isView(vector);
}

/** Float vectors in GPU buffers, with the little arithmetic that a sampler needs. */
export class GpuVectors {
  readonly device: GPUDevice;
  readonly #pipelines = new Map<string, GPUComputePipeline>();
  /** Freed buffers by size. The queue keeps its order, so one can be written again at once. */
  readonly #spare = new Map<number, GPUBuffer[]>();

  constructor(device: GPUDevice) {
    this.device = device;
  }

  buffer(bytes: number): GPUBuffer {
    const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
    return this.device.createBuffer({ size: 16 * Math.ceil(bytes / 16), usage });
  }

  blank(length: number): GpuVector {
    return { length, buffer: this.#spare.get(length)?.pop() ?? this.buffer(4 * length) };
  }

  free(vectors: Iterable<Vector>): void {
    for (const { length, buffer } of [...vectors].filter(isOnGpu)) {
      this.#spare.set(length, [...(this.#spare.get(length) ?? []), buffer]);
    }
  }

  upload(values: Float32Array): GpuVector {
    const vector = this.blank(values.length);
    this.device.queue.writeBuffer(vector.buffer, 0, values);
    return vector;
  }

  copy(from: GPUBuffer, fromByte: number, to: GPUBuffer, toByte: number, bytes: number): void {
    const encoder = this.device.createCommandEncoder();
    encoder.copyBufferToBuffer(from, fromByte, to, toByte, bytes);
    this.device.queue.submit([encoder.finish()]);
  }

  async download({ buffer, length }: GpuVector): Promise<Float32Array> {
    const staging = this.device.createBuffer({
      size: 4 * length,
      usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
    });
    try {
      this.copy(buffer, 0, staging, 0, staging.size);
      await staging.mapAsync(GPUMapMode.READ);
      return new Float32Array(staging.getMappedRange().slice(0));
    } finally {
      staging.destroy();
    }
  }

  /** Runs a shader for `count` items. The first buffer is its result. */
  dispatch(name: keyof typeof SHADERS, buffers: readonly GPUBuffer[], count: number): void {
    const { device } = this;
    const pipeline =
      this.#pipelines.get(name) ??
      device.createComputePipeline({
        layout: 'auto',
        compute: { module: device.createShaderModule({ code: SHADERS[name] }) },
      });
    this.#pipelines.set(name, pipeline);
    const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(
      0,
      device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }),
    );
    pass.dispatchWorkgroups(Math.ceil(count / GROUP));
    pass.end();
    device.queue.submit([encoder.finish()]);
  }

  combine(terms: Terms): GpuVector {
    if (terms.length > MOST_TERMS)
      throw new RangeError(`at most ${MOST_TERMS} terms can be combined`);
    const padded = range(MOST_TERMS).map((k) => terms.at(k) ?? ([0, terms[0][1]] as const));
    const weights = this.upload(Float32Array.from(padded, ([weight]) => weight));
    const result = this.blank(terms[0][1].length);
    const vectors = [result, weights, ...padded.map(([, vector]) => vector as GpuVector)];
    this.dispatch(
      'combine',
      vectors.map(({ buffer }) => buffer),
      result.length,
    );
    this.free([weights]);
    return result;
  }
}
