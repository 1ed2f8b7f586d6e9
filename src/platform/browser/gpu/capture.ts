import type { Network } from '../../../core/host/runtime.ts';
import type { OnnxSessionOptions } from '../../host-runtime.ts';

/**
 * Makes a session record its commands once for each `gpu_graph_id`, and replay them. The provider's own
 * key is used, since with the option `enableGraphCapture` the ports are bound for one batch size alone.
 */
export const CAPTURE: OnnxSessionOptions = {
  extra: { ep: { webgpuexecutionprovider: { enableGraphCapture: '1' } } },
  // A graph that cannot be captured is loaded again without, so its refusal is not worth logging.
  logSeverityLevel: 4,
};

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
 * the step is then taken again by a network that is not captured.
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
      if (current !== captured || readBacks() === before) return outputs;
      await captured.release();
      current = await reload();
      return current.run(inputs, parts);
    },
    release: () => current.release(),
  };
}
