import type { Network } from '../../../core/host/runtime.ts';

/** Every read from the GPU goes through a new buffer that can be mapped. */
export function countReadBacks(device: GPUDevice): () => number {
  const create = device.createBuffer.bind(device);
  let count = 0;
  device.createBuffer = (descriptor) => {
    if (descriptor.usage & GPUBufferUsage.MAP_READ) count++;
    return create(descriptor);
  };
  return () => count;
}

/**
 * ONNX Runtime will capture a graph in which a CPU node reads an input. It then copies that input
 * once, and replays every later step with the first timestep. The copy shows as a read-back, and
 * the network is then replaced by one that is not captured.
 */
export function whileSound(
  captured: Network,
  readBacks: () => number,
  reload: () => Promise<Network>,
): Network {
  let current = captured;
  return {
    async run(inputs, parts) {
      const before = readBacks();
      const outputs = await current.run(inputs, parts);
      if (current === captured && readBacks() > before) {
        await captured.release();
        current = await reload();
      }
      return outputs;
    },
    release: () => current.release(),
  };
}
