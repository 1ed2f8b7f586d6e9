import { chooseTuning } from '../../../src/networks/device-check.ts';
import { browserPlatform } from '../../../src/platform/browser/index.ts';
import { mixedWork } from '../mixed-work.ts';

/** Does mixed work on WebGPU. It also gives the shaders that ran, and the calls to the GPU before each report of a step. */
export async function replayedWork(modelsUrl, name, side) {
  const shaders = new Set();
  let calls = { dispatches: 0, bindGroups: 0 };
  const watch = (prototype, method, note) => {
    const original = prototype[method];
    prototype[method] = function (...given) {
      note(...given);
      return original.apply(this, given);
    };
  };
  watch(GPUDevice.prototype, 'createShaderModule', ({ label }) => shaders.add(label));
  watch(GPUDevice.prototype, 'createBindGroup', () => calls.bindGroups++);
  watch(GPUComputePassEncoder.prototype, 'dispatchWorkgroups', () => calls.dispatches++);
  const platform = await browserPlatform({ modelsUrl, backend: 'webgpu', transfers: {} });
  const steps = {};
  const results = await mixedWork(platform, name, side, (stage) => {
    (steps[stage] ??= []).push(calls);
    calls = { dispatches: 0, bindGroups: 0 };
  });
  const runtime = await platform.runtime();
  const needs = await chooseTuning(runtime, runtime.halfPrecision ? 'float16' : 'float32');
  return { results, steps, needs, shaders: [...shaders] };
}
