import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import * as ort from 'onnxruntime-web/webgpu';
import type { PrecisionChoice, Runtime } from '../../src/core/host/runtime.ts';
import { skipDeviceCheck } from '../../src/networks/device-check.ts';
import { gpuRuntime } from '../../src/platform/browser/gpu/runtime.ts';
import { installRecordingDevice, type Recording } from './recording-device.ts';

const BUILD = 'onnxruntime-web/ort-wasm-simd-threaded.asyncify';

export interface Recorder {
  runtime: Runtime;
  recording: Recording;
  /** The name of each network that has been loaded, in order. */
  loads: string[];
}

/** The page's own WebGPU runtime, on the recording device. A process can have only one. */
export async function recordingRuntime(
  precision?: PrecisionChoice,
  bufferBytes?: number,
): Promise<Recorder> {
  // Node 20 would spend a minute on optimising one of the runtime's functions, and wait for that.
  setFlagsFromString('--liftoff-only');
  const { adapter, recording } = installRecordingDevice(bufferBytes);
  const { resolve } = createRequire(import.meta.url);
  // Node cannot fetch a file.
  ort.env.wasm.wasmBinary = await readFile(resolve(`${BUILD}.wasm`));
  const paths = { mjs: pathToFileURL(resolve(`${BUILD}.mjs`)).href };
  const gpu = await gpuRuntime(adapter, paths);
  const loads: string[] = [];
  const runtime: Runtime = {
    ...gpu,
    precision,
    load(spec) {
      loads.push(spec.name);
      return gpu.load(spec);
    },
  };
  skipDeviceCheck(runtime);
  return { runtime, recording, loads };
}
