import type { Precision } from '../../core/host/runtime.ts';
import type { DownloadEntry } from '../../diffusion/catalogue-entry.ts';
import { machine } from '../engine/compute.svelte.ts';

export interface GpuNeed {
  precision: Precision;
  bytes: number;
  measured: boolean;
}

/** One for each precision in which the model can run. The catalogue's estimate is for fp16. */
export function gpuNeeds({ gpu, checkpoint }: DownloadEntry): GpuNeed[] {
  if (!gpu) return [];
  return (checkpoint ? (['fp16'] as const) : (['fp16', 'fp32'] as const)).map((precision) => {
    const measured = gpu.measuredBytes?.[precision];
    const estimated = gpu.memoryBytes * (precision === 'fp32' ? 2 : 1);
    return { precision, bytes: measured ?? estimated, measured: measured !== undefined };
  });
}

/** The precision in which this machine's GPU would run it. Every entry that needs a GPU has fp16 files. */
export function precisionHere({ checkpoint }: DownloadEntry): Precision {
  return machine.precisionFor({ storedAs: 'fp16', isExport: Boolean(checkpoint) }, 'webgpu');
}
