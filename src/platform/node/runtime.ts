import { realpath } from 'node:fs/promises';
import { InputError, messageOf } from '../../core/errors.ts';
import { fromBase64 } from '../../core/formats/base64.ts';
import { countOf } from '../../core/formats/display.ts';
import type { Runtime } from '../../core/host/runtime.ts';
import {
  hostNetwork,
  hostRuntime,
  type OrtModule,
  type OnnxSessionOptions,
} from '../host-runtime.ts';

export const DEVICES = ['cpu', 'cuda', 'tensorrt', 'dml', 'coreml', 'webgpu'] as const;
export type Device = (typeof DEVICES)[number];

const REMEDIES: Record<Device, string> = {
  cpu: 'Install onnxruntime-node again.',
  cuda: 'It needs Linux, CUDA and cuDNN, and its libraries: run "ONNXRUNTIME_NODE_INSTALL=cuda12 node node_modules/onnxruntime-node/script/install.js".',
  tensorrt: 'It needs Linux and TensorRT, and all that cuda needs.',
  dml: 'It needs Windows with DirectX 12.',
  coreml: 'It needs macOS.',
  webgpu: 'It needs a GPU with a Vulkan, Metal or Direct3D 12 driver.',
};

/** The native providers report no limits, so these are modest. */
const GPU_BATCHES = { batch: 8, bufferBytes: 2 ** 29 };

/** An ONNX file whose graph passes one float through, to learn whether a provider starts. */
const PROBE = fromBase64(
  'CAg6MwoMCgF4EgF5IgRSZWx1EgFnWg8KAXgSCgoICAESBAoCCAFiDwoBeRIKCggIARIECgIIAUIECgAQEQ==',
);

/** The same graph on one half float. */
const HALF_PROBE = fromBase64(
  'CAg6MwoMCgF4EgF5IgRSZWx1EgFnWg8KAXgSCgoICAoSBAoCCAFiDwoBeRIKCggIChIECgIIAUIECgAQEQ==',
);

/** WebGPU starts on a GPU without shader-f16, and fails only at the first such shader. */
async function runsHalves(ort: OrtModule, options: OnnxSessionOptions): Promise<boolean> {
  const port = { type: 'float16', shape: [1] } as const;
  const ports = { inputs: [{ ...port, name: 'x' }], output: { ...port, name: 'y' } };
  try {
    const session = await ort.InferenceSession.create(HALF_PROBE, options);
    const network = hostNetwork(ort, session, { name: 'probe', ...ports });
    await network.run([[Float32Array.of(1)]], 1).finally(() => network.release());
    return true;
  } catch {
    return false;
  }
}

export async function nodeRuntime(device: Device, threads: number): Promise<Runtime> {
  const ort = await import('onnxruntime-node');
  const options: OnnxSessionOptions = {
    executionProviders: [device],
    intraOpNumThreads: threads,
    // Each network has its own threads. They must not spin after a run, or they would slow the next network.
    extra: { session: { force_spinning_stop: '1' } },
    ...(device === 'dml' && { enableMemPattern: false }),
  };
  if (device === 'cpu') {
    const description = `CPU, ${countOf(threads, 'thread')}`;
    return hostRuntime(ort, { backend: device, description, realPath: realpath }, options);
  }
  const quiet = { ...options, logSeverityLevel: 4 } as const;
  try {
    await (await ort.InferenceSession.create(PROBE, quiet)).release();
  } catch (error) {
    throw new InputError(
      `the device ${device} is not available here (${messageOf(error).trim().split('\n')[0].slice(-160)}). ${REMEDIES[device]} Or use cpu.`,
    );
  }
  const about = {
    backend: device,
    description: `ONNX Runtime, ${device}`,
    halfPrecision: await runsHalves(ort, quiet),
    realPath: realpath,
  };
  return { ...hostRuntime(ort, about, options), ...GPU_BATCHES };
}
