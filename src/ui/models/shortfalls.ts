import { formatBytes } from '../../core/formats/display.ts';
import type { Precision } from '../../core/host/runtime.ts';
import type { AdapterFacts } from '../../platform/browser/adapter.ts';

/** An export's attention over a 64×64 latent: 2 branches × 8 heads × 4096² half floats. */
const EXPORT_BUFFER = 2 * 8 * 4096 ** 2 * 2;
/** A checkpoint's largest tensor in fp16 is one of the decoder's, and in fp32 the table of 2.1's tokens. */
const CHECKPOINT_BUFFER = { fp16: 256 * 512 ** 2 * 2, fp32: 49_408 * 1024 * 4 };

/** Why this machine cannot run Stable Diffusion, if it cannot. An ONNX export asks more than a checkpoint. */
export function gpuShortfall(
  adapter: AdapterFacts | undefined,
  kind: 'checkpoint' | 'export' = 'checkpoint',
  precision: Precision = adapter?.halfPrecision ? 'fp16' : 'fp32',
  bufferBytes?: number,
): string | undefined {
  if (!adapter)
    return 'This browser has no WebGPU, and Stable Diffusion does not fit in WebAssembly.';
  if (adapter.software)
    return 'This browser has only a software GPU, which would take hours for one picture.';
  if (kind === 'export' && !adapter.halfPrecision)
    return `This export needs half precision (shader-f16), which this browser lacks on ${adapter.name}.`;
  const largest = bufferBytes ?? (kind === 'export' ? EXPORT_BUFFER : CHECKPOINT_BUFFER[precision]);
  if (adapter.maxBufferBytes >= largest) return undefined;
  return `This GPU allows buffers of ${formatBytes(adapter.maxBufferBytes)}, and the model may need ${formatBytes(largest)}.`;
}

export function gpuSummary(adapter: AdapterFacts | undefined): string {
  const able = adapter?.halfPrecision
    ? 'This GPU has the features that Stable Diffusion needs.'
    : 'This browser has no half precision (shader-f16), so checkpoints are computed in fp32, in twice the GPU memory.';
  return gpuShortfall(adapter) ?? able;
}

export function storageShortfall(needed: number, room: number): string | undefined {
  if (needed <= room) return undefined;
  return `It needs ${formatBytes(needed)}, but this browser has room for ${formatBytes(room)}. A private window has less room than others.`;
}
