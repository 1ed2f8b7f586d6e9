import { browserPlatform } from '../../../src/platform/browser/index.ts';
import { measureHalfPrecision } from '../half-precision.ts';

/** With default settings on WebGPU. It also names each shader that still computes in fp16. */
export async function halfPrecisionOnGpu(modelsUrl, autoencoder, image) {
  const narrowShaders = new Set();
  const { createShaderModule } = GPUDevice.prototype;
  GPUDevice.prototype.createShaderModule = function (descriptor) {
    if (
      /\bf16\b/.test(descriptor.code.replace(/enable f16|var<storage.*|\] = (vec\d<)?f16>?\(/g, ''))
    )
      narrowShaders.add(descriptor.label);
    return createShaderModule.call(this, descriptor);
  };
  const platform = await browserPlatform({ modelsUrl, backend: 'webgpu', transfers: {} });
  const found = await measureHalfPrecision(platform, autoencoder, image);
  return { ...found, narrowShaders: [...narrowShaders] };
}
