/** What can be found out about a GPU's memory, which WebGPU does not tell. */

import { findAdapter, mayBeIntegrated } from './adapter.ts';

/** Why some amount will not fit. The lack of one is no proof that it will. */
export type MemoryLimit =
  /** The GPU uses the computer's memory, which the browser rounds to this. */
  | { cause: 'shared'; gigabytes: number }
  /** The GPU refused to reserve more than this. */
  | { cause: 'refused'; bytes: number };

const PIECE_BYTES = 256 * 2 ** 20;
const TRIAL_MS = 3000;
/** The system, the browser and the weights on their way to the GPU take the rest. */
const USABLE_SHARE_OF_SHARED = 0.5;

/** The bytes after which the device ran out of memory, if it did. Nothing is written, and all is freed at once. */
async function tryToReserve(adapter: GPUAdapter, bytes: number): Promise<number | undefined> {
  const device = await adapter.requestDevice();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<'late'>((resolve) => (timer = setTimeout(resolve, TRIAL_MS, 'late')));
  // A buffer that nothing refers to could be collected before the last one is made.
  const buffers: GPUBuffer[] = [];
  try {
    for (let reserved = 0; reserved < bytes; reserved += PIECE_BYTES) {
      const size = 4 * Math.ceil(Math.min(PIECE_BYTES, bytes - reserved) / 4);
      device.pushErrorScope('out-of-memory');
      buffers.push(device.createBuffer({ size, usage: GPUBufferUsage.STORAGE }));
      const error = await Promise.race([device.popErrorScope(), late]);
      if (error) return error === 'late' ? undefined : reserved;
    }
    return undefined;
  } finally {
    clearTimeout(timer);
    for (const buffer of buffers) buffer.destroy();
    device.destroy();
  }
}

/** `beforeTrial` may free what the page itself holds on the GPU, and says whether a trial may follow. */
export async function findMemoryLimit(
  bytes: number,
  beforeTrial: () => boolean,
): Promise<MemoryLimit | undefined> {
  const adapter = await findAdapter();
  if (!adapter) return undefined;
  const { vendor } = adapter.info;
  const { deviceMemory } = navigator as { deviceMemory?: number };
  const fitsShared = bytes <= (deviceMemory ?? 0) * 2 ** 30 * USABLE_SHARE_OF_SHARED;
  const isCard = vendor === 'nvidia' || (vendor === 'intel' && !mayBeIntegrated(adapter.info));
  if (!isCard && /^(intel|apple|qualcomm|arm|img-tec|samsung)$/.test(vendor))
    return deviceMemory && !fitsShared ? { cause: 'shared', gigabytes: deviceMemory } : undefined;
  // A trial in shared memory could make the system swap, or end the tab. AMD's GPUs may be of either kind.
  if (!(isCard || (vendor === 'amd' && fitsShared)) || !beforeTrial()) return undefined;
  const reserved = await tryToReserve(adapter, bytes).catch(() => undefined);
  return reserved === undefined ? undefined : { cause: 'refused', bytes: reserved };
}
