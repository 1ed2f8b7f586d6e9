import { formatBytes } from '../../core/formats/display.ts';
import type { AdapterFacts } from '../../platform/browser/adapter.ts';

/** Attention over a 64×64 latent: 2 branches × 8 heads × 4096² half floats. */
const LARGEST_BUFFER = 2 * 8 * 4096 ** 2 * 2;

/** Why this machine cannot run Stable Diffusion, if it cannot. */
export function gpuShortfall(adapter: AdapterFacts | undefined): string | undefined {
  if (!adapter)
    return 'This browser has no WebGPU, and Stable Diffusion does not fit in WebAssembly.';
  if (adapter.software)
    return 'This browser has only a software GPU, which would take hours for one picture.';
  if (!adapter.halfPrecision)
    return `This GPU (${adapter.name}) lacks half precision (shader-f16).`;
  if (adapter.maxBufferBytes >= LARGEST_BUFFER) return undefined;
  return `This GPU allows buffers of ${formatBytes(adapter.maxBufferBytes)}, and the model may need ${formatBytes(LARGEST_BUFFER)}.`;
}

export function storageShortfall(needed: number, room: number): string | undefined {
  if (needed <= room) return undefined;
  return `It needs ${formatBytes(needed)}, but this browser has room for ${formatBytes(room)}. A private window has less room than others.`;
}
