import * as ort from 'onnxruntime-web/webgpu';
import { DeviceError, InputError } from '../../../core/errors.ts';
import type { Network, NetworkSpec, Runtime } from '../../../core/host/runtime.ts';
import { lazy } from '../../../core/queue.ts';
import { createSession, hostNetwork, type OnnxSessionOptions } from '../../host-runtime.ts';
import { describeAdapter } from '../adapter.ts';
import { createAnchor, freeReleasedWeights } from './anchor.ts';
import { CAPTURE, countReadBacks, whileSound } from './capture.ts';
import { PortBuffers } from './port-buffers.ts';
import { residentNetwork } from './resident-network.ts';
import { GpuVectors, isOnGpu } from './vectors.ts';
import { widenShaders } from './widen-shader.ts';

/** What flash attention takes of a workgroup's memory, in fp32. It is twice the least that WebGPU promises. */
const FLASH_WORKGROUP_BYTES = 32 * 1024;
/** On a GPU with subgroups, it shares at least so many keys within one. */
const FLASH_SUBGROUP_SIZE = 8;

function fitsFlashAttention({ limits, features }: GPUDevice, { info }: GPUAdapter): boolean {
  const subgroupSize = features.has('subgroups') ? info.subgroupMaxSize : undefined;
  return (
    limits.maxComputeWorkgroupStorageSize >= FLASH_WORKGROUP_BYTES &&
    (subgroupSize ?? Infinity) >= FLASH_SUBGROUP_SIZE
  );
}

/**
 * Makes work fail once the device has. A lost device can leave a run hanging, and a failed GPU
 * command leaves old values in its buffer, which must never be read as a result.
 */
function watch(device: GPUDevice): <T>(work: Promise<T>) => Promise<T> {
  let failure: DeviceError | undefined;
  const waiting = new Set<(error: DeviceError) => void>();
  const fail = (cause: string): void => {
    failure ??= new DeviceError(
      `${cause}. Close other GPU programs, or choose WebAssembly or a smaller model.`,
    );
    for (const reject of waiting) reject(failure);
  };
  void device.lost.then(({ message }) => fail(`The GPU was lost (${message})`));
  device.addEventListener('uncapturederror', ({ error }) =>
    fail(
      error instanceof GPUOutOfMemoryError
        ? 'The GPU ran out of memory'
        : `The GPU refused a command (${error.message.split('\n')[0]})`,
    ),
  );
  return (work) =>
    new Promise((resolve, reject) => {
      waiting.add(reject);
      if (failure) reject(failure);
      // The device reports its loss shortly after the errors that the loss causes, so wait for that.
      const later = (error: Error): unknown => setTimeout(() => reject(error), 50);
      void work.then(resolve, later).finally(() => setTimeout(() => waiting.delete(reject), 100));
    });
}

/** The same network, whose files are read once for any number of sessions. */
function readingOnce(spec: NetworkSpec): NetworkSpec {
  const externalData = spec.externalData.map(({ name, file }) => ({
    name,
    file: { bytes: lazy(() => file.bytes()) },
  }));
  return { ...spec, graph: lazy(() => spec.graph()), externalData };
}

/** `wasmPaths` says where the build of ONNX Runtime that has WebGPU is served. */
export async function gpuRuntime(
  adapter: GPUAdapter,
  wasmPaths: ort.Env.WasmFilePaths,
): Promise<Runtime> {
  const facts = describeAdapter(adapter);
  ort.env.wasm.wasmPaths = wasmPaths;
  ort.env.wasm.numThreads = 1;
  const options: OnnxSessionOptions = { executionProviders: ['webgpu'] };
  const anchor = await createAnchor(ort);
  const device = await ort.env.webgpu.device;
  widenShaders(device);
  const vectors = new GpuVectors(device);
  const guard = watch(device);
  const readBacks = countReadBacks(device);

  async function load(spec: NetworkSpec, mayCapture = true): Promise<Network> {
    if (spec.usesHalves && !facts.halfPrecision) {
      throw new InputError(
        `${spec.name} is in half precision, which this GPU (${facts.name}) lacks. ` +
          'Use the model as a diffusers checkpoint, such as sd15-diffusers, which this GPU computes in fp32.',
      );
    }
    if (!spec.inLoop) return hostNetwork(ort, await createSession(ort, spec, options), spec);
    const resident = { ...options, preferredOutputLocation: 'gpu-buffer' } as const;
    // Integers are handled on the CPU. Capture is also refused if other nodes have to run there.
    const capture = mayCapture && spec.inputs.every(({ type }) => type.startsWith('float'));
    const source = readingOnce(spec);
    const captured =
      capture &&
      (await createSession(ort, source, { ...resident, ...CAPTURE }).catch(() => undefined));
    const sessions = {
      main: captured || (await createSession(ort, source, resident)),
      prelude: spec.prelude && (await createSession(ort, { ...spec, ...spec.prelude }, resident)),
      captured: Boolean(captured),
    };
    const buffers = await PortBuffers.create(ort, anchor, vectors, [...spec.inputs, spec.output]);
    const network = residentNetwork(sessions, buffers, spec);
    return captured ? whileSound(network, readBacks, () => load(spec, false)) : network;
  }

  return {
    backend: 'webgpu',
    description: `WebGPU, ${facts.name}`,
    batch: 8,
    bufferBytes: facts.maxBufferBytes,
    halfPrecision: facts.halfPrecision,
    hasFusedKernels: true,
    hasFlashAttention: fitsFlashAttention(device, adapter),
    runsPreludes: true,
    async load(spec) {
      const network = await guard(load(spec));
      return {
        run: (inputs, parts) => guard(network.run(inputs, parts)),
        release: () => guard(network.release().then(() => freeReleasedWeights(ort))),
      };
    },
    finished: () => guard(device.queue.onSubmittedWorkDone()),
    upload: (values) => vectors.upload(values),
    download: (vector) =>
      isOnGpu(vector) ? guard(vectors.download(vector)) : Promise.resolve(vector as Float32Array),
    combine: (terms) => vectors.combine(terms),
    free: (finished) => vectors.free(finished),
  };
}
