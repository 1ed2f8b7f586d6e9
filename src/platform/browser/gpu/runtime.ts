import scriptUrl from 'onnxruntime-web/ort-wasm-simd-threaded.asyncify.mjs?url';
import wasmUrl from 'onnxruntime-web/ort-wasm-simd-threaded.asyncify.wasm?url';
import * as ort from 'onnxruntime-web/webgpu';
import { DeviceError, InputError } from '../../../core/errors.ts';
import type { Network, NetworkSpec, Runtime } from '../../../core/runtime.ts';
import { createSession, hostNetwork, type SessionOptions } from '../../host-runtime.ts';
import { describeAdapter } from '../adapter.ts';
import { residentNetwork } from './resident-network.ts';
import { GpuVectors, isOnGpu } from './vectors.ts';

const FEATURES = ['shader-f16', 'subgroups'] as const;
const LIMITS = [
  'maxBufferSize',
  'maxStorageBufferBindingSize',
  'maxStorageBuffersPerShaderStage',
  'maxComputeWorkgroupStorageSize',
  'maxComputeWorkgroupsPerDimension',
  'maxComputeInvocationsPerWorkgroup',
  'maxComputeWorkgroupSizeX',
  'maxComputeWorkgroupSizeY',
  'maxComputeWorkgroupSizeZ',
] as const;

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
    fail(`The GPU refused a command (${error.message.split('\n')[0]})`),
  );
  return (work) =>
    new Promise((resolve, reject) => {
      waiting.add(reject);
      if (failure) reject(failure);
      // News of a lost device comes a moment after the errors that it causes.
      const later = (error: Error): unknown => setTimeout(() => reject(error), 50);
      void work.then(resolve, later).finally(() => setTimeout(() => waiting.delete(reject), 100));
    });
}

export async function gpuRuntime(adapter: GPUAdapter): Promise<Runtime> {
  const facts = describeAdapter(adapter);
  const device = await adapter.requestDevice({
    requiredFeatures: FEATURES.filter((feature) => adapter.features.has(feature)),
    requiredLimits: Object.fromEntries(LIMITS.map((name) => [name, adapter.limits[name]])),
  });
  ort.env.wasm.wasmPaths = { mjs: scriptUrl, wasm: wasmUrl };
  ort.env.wasm.numThreads = 1;
  const [vectors, guard] = [new GpuVectors(device), watch(device)];
  const options: SessionOptions = { executionProviders: [{ name: 'webgpu', device }] };

  async function load(spec: NetworkSpec): Promise<Network> {
    if (spec.usesHalves && !facts.halfPrecision) {
      throw new InputError(
        `${spec.name} is in half precision, which this GPU (${facts.name}) lacks. Use an fp32 model, such as pocket.`,
      );
    }
    if (!spec.inLoop) return hostNetwork(ort, await createSession(ort, spec, options), spec);
    const resident = { ...options, preferredOutputLocation: 'gpu-buffer' } as const;
    // Capture is refused, before any weight is uploaded, if a node has to run on the CPU.
    const captured = await createSession(ort, spec, {
      ...resident,
      enableGraphCapture: true,
      logSeverityLevel: 4,
    }).catch(() => undefined);
    const session = captured ?? (await createSession(ort, spec, resident));
    return residentNetwork(ort, session, spec, vectors, captured !== undefined);
  }

  return {
    backend: 'webgpu',
    description: `WebGPU, ${facts.name}`,
    // Both branches of guidance, or two pictures to invert.
    batch: 2,
    async load(spec) {
      const network = await guard(load(spec));
      return {
        run: (inputs, parts) => guard(network.run(inputs, parts)),
        release: () => guard(network.release()),
      };
    },
    upload: (values) => vectors.upload(values),
    download: (vector) =>
      isOnGpu(vector) ? guard(vectors.download(vector)) : Promise.resolve(vector as Float32Array),
    combine: (terms) => vectors.combine(terms),
    free: (finished) => vectors.free(finished),
  };
}
