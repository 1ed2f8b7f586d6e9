/**
 * An object with WebGPU's interface that computes nothing, and counts what it is asked to do. The
 * browser's runtime runs on it in Node, at full size and in seconds. Every value read from it is zero.
 */

export interface Dispatch {
  /** The runtime's name for the shader. */
  kernel: string;
  /** The size of the buffers that it binds, which is a rough measure of its traffic. */
  bytes: number;
}

/** What the device has been asked since it was last cleared. */
export class Recording {
  dispatches: Dispatch[] = [];
  submits = 0;
  /** A step that is replayed makes none of these for its network. */
  bindGroups = 0;
  liveBytes = 0;
  peakBytes = 0;
  largestBinding = 0;

  clear(): void {
    this.dispatches = [];
    this.submits = 0;
    this.bindGroups = 0;
    this.largestBinding = 0;
    this.peakBytes = this.liveBytes;
  }

  allocate(bytes: number): void {
    this.liveBytes += bytes;
    this.peakBytes = Math.max(this.peakBytes, this.liveBytes);
  }
}

/** WebGPU's defaults, which every GPU meets, but for the larger shared memory that desktop GPUs have. */
const LIMITS = {
  maxBindGroups: 4,
  maxBindingsPerBindGroup: 1000,
  maxBufferSize: 2 ** 28,
  maxComputeInvocationsPerWorkgroup: 256,
  maxComputeWorkgroupSizeX: 256,
  maxComputeWorkgroupSizeY: 256,
  maxComputeWorkgroupSizeZ: 64,
  maxComputeWorkgroupStorageSize: 32_768,
  maxComputeWorkgroupsPerDimension: 65_535,
  maxStorageBufferBindingSize: 2 ** 27,
  maxStorageBuffersPerShaderStage: 8,
  maxUniformBufferBindingSize: 65_536,
  maxUniformBuffersPerShaderStage: 12,
  minStorageBufferOffsetAlignment: 256,
  minUniformBufferOffsetAlignment: 256,
};
const INFO = {
  vendor: '',
  architecture: '',
  device: '',
  description: 'recording device',
  isFallbackAdapter: false,
  subgroupMinSize: 32,
  subgroupMaxSize: 32,
};

const nothing = (): void => undefined;

class RecordingBuffer {
  readonly size: number;
  readonly usage: number;
  mapState: GPUBufferMapState;
  #recording?: Recording;

  constructor({ size, usage, mappedAtCreation }: GPUBufferDescriptor, recording: Recording) {
    this.size = size;
    this.usage = usage;
    this.mapState = mappedAtCreation ? 'mapped' : 'unmapped';
    this.#recording = recording;
    recording.allocate(size);
  }

  mapAsync(): Promise<void> {
    this.mapState = 'mapped';
    return Promise.resolve();
  }

  getMappedRange(offset = 0, size = this.size - offset): ArrayBuffer {
    return new ArrayBuffer(size);
  }

  unmap(): void {
    this.mapState = 'unmapped';
  }

  /** A buffer that is dropped without this stays counted, since nobody knows when a browser collects it. */
  destroy(): void {
    this.#recording?.allocate(-this.size);
    this.#recording = undefined;
  }
}

function commandEncoder(): object {
  const dispatches: Dispatch[] = [];
  const next: Dispatch = { kernel: '', bytes: 0 };
  const dispatch = (): unknown => dispatches.push({ ...next });
  const pass = {
    setPipeline: ({ kernel }: Pick<Dispatch, 'kernel'>) => (next.kernel = kernel),
    setBindGroup: (_index: number, { bytes }: Pick<Dispatch, 'bytes'>) => (next.bytes = bytes),
    dispatchWorkgroups: dispatch,
    dispatchWorkgroupsIndirect: dispatch,
    end: nothing,
  };
  return {
    beginComputePass: () => pass,
    copyBufferToBuffer: nothing,
    clearBuffer: nothing,
    finish: () => dispatches,
  };
}

class RecordingDevice extends EventTarget {
  readonly limits: typeof LIMITS;
  readonly adapterInfo = INFO;
  readonly lost = new Promise(nothing);
  readonly features: ReadonlySet<string>;
  readonly queue: object;
  readonly #recording: Recording;

  constructor(features: Iterable<string>, limits: typeof LIMITS, recording: Recording) {
    super();
    this.limits = limits;
    this.features = new Set(features);
    this.#recording = recording;
    this.queue = {
      submit(buffers: Dispatch[][]): void {
        recording.submits++;
        recording.dispatches.push(...buffers.flat());
      },
      writeBuffer: nothing,
      onSubmittedWorkDone: () => Promise.resolve(),
    };
  }

  createBuffer(descriptor: GPUBufferDescriptor): RecordingBuffer {
    return new RecordingBuffer(descriptor, this.#recording);
  }

  createShaderModule({ label }: GPUShaderModuleDescriptor): object {
    return { label };
  }

  createComputePipeline({ compute }: GPUComputePipelineDescriptor): object {
    // The runtime names its shaders, and the sampler does not.
    return { kernel: compute.module.label || 'sampler', getBindGroupLayout: () => ({}) };
  }

  createComputePipelineAsync(descriptor: GPUComputePipelineDescriptor): Promise<object> {
    return Promise.resolve(this.createComputePipeline(descriptor));
  }

  createBindGroup({ entries }: GPUBindGroupDescriptor): object {
    this.#recording.bindGroups++;
    let bytes = 0;
    for (const { resource } of entries) {
      const { buffer, offset = 0, size = buffer.size - offset } = resource as GPUBufferBinding;
      this.#recording.largestBinding = Math.max(this.#recording.largestBinding, size);
      bytes += size;
    }
    return { bytes };
  }

  createBindGroupLayout = (): object => ({});
  createPipelineLayout = (): object => ({});
  createCommandEncoder = commandEncoder;
  pushErrorScope = nothing;
  popErrorScope = (): Promise<null> => Promise.resolve(null);
  destroy = nothing;
}

/** Makes the device this process's `navigator.gpu`. `bufferBytes` raises its limit for one buffer. */
export function installRecordingDevice(bufferBytes = 0): {
  adapter: GPUAdapter;
  recording: Recording;
} {
  const recording = new Recording();
  const limits = {
    ...LIMITS,
    maxBufferSize: Math.max(LIMITS.maxBufferSize, bufferBytes),
    maxStorageBufferBindingSize: Math.max(LIMITS.maxStorageBufferBindingSize, bufferBytes),
  };
  const adapter = {
    features: new Set(['shader-f16', 'subgroups']),
    limits,
    info: INFO,
    requestDevice: ({ requiredFeatures = [] }: GPUDeviceDescriptor = {}) =>
      Promise.resolve(new RecordingDevice(requiredFeatures, limits, recording)),
  };
  const gpu = { requestAdapter: () => Promise.resolve(adapter), wgslLanguageFeatures: new Set() };
  Object.defineProperty(globalThis, 'navigator', { value: { gpu }, configurable: true });
  Object.assign(globalThis, {
    GPUDevice: RecordingDevice,
    GPUBufferUsage: { MAP_READ: 1, COPY_SRC: 4, COPY_DST: 8, STORAGE: 128 },
    GPUMapMode: { READ: 1 },
    GPUValidationError: class extends Error {},
    GPUOutOfMemoryError: class extends Error {},
    GPUInternalError: class extends Error {},
  });
  return { adapter: adapter as unknown as GPUAdapter, recording };
}
