import type { Edit } from './edit.ts';
import { TENSOR, TYPE } from './graph.ts';
import { toFloat32 } from './to-float32.ts';

/**
 * Turns float64 into float32. Exporters leave doubles in attention scales and timestep embeddings,
 * and ONNX Runtime's WebGPU build has no kernels for them, not even on the CPU.
 */
export const narrowDoubles: Edit = toFloat32(TYPE.float64, (tensor) => {
  const [stored = new Uint8Array()] = [
    ...tensor.contents(TENSOR.raw),
    ...tensor.contents(TENSOR.doubles),
  ];
  return new Float32Array(new Float64Array(new Uint8Array(stored).buffer));
});
