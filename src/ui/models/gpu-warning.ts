/** What a user should know before downloading a model that this machine's GPU may not run. */

import { formatBytes } from '../../core/formats/display.ts';
import type { DownloadEntry } from '../../diffusion/catalogue-entry.ts';
import { AUTOENCODERS, CATALOGUE } from '../../diffusion/catalogue.ts';
import { parseRemote } from '../../networks/downloads/remote.ts';
import { findMemoryLimit } from '../../platform/browser/gpu-memory.ts';
import { machine } from '../engine/compute.svelte.ts';
import { jobManager } from '../engine/job-manager.svelte.ts';
import { closeWorkers } from '../engine/worker-pool.ts';
import { gpuNeeds, precisionHere } from './gpu-needs.ts';
import { gpuShortfall } from './shortfalls.ts';
import { statedMemory } from './stated-memory.svelte.ts';

export interface GpuWarning {
  text: string;
  /** Whether choosing fp16 would mend it. */
  fitsInHalves?: boolean;
}

/** The screen and other programs take the rest. */
const USABLE_SHARE = 0.9;

/** Why these bytes will not fit, if anything shows that. */
async function limitFor(bytes: number): Promise<string | undefined> {
  const { gigabytes } = statedMemory;
  if (gigabytes > 0)
    return bytes > gigabytes * 2 ** 30 * USABLE_SHARE
      ? `you have stated that this GPU has ${gigabytes} GB`
      : undefined;
  const limit = await findMemoryLimit(bytes, () => {
    if (!jobManager.job) closeWorkers();
    return !jobManager.job;
  });
  if (!limit) return undefined;
  return limit.cause === 'shared'
    ? `this GPU shares the computer's memory, which the browser gives as ${limit.gigabytes} GB${limit.gigabytes === 8 ? ' or more' : ''}`
    : `this GPU could reserve only ${formatBytes(limit.bytes)} just now`;
}

async function memoryWarning(
  entry: DownloadEntry,
  subject: string,
): Promise<GpuWarning | undefined> {
  const needs = gpuNeeds(entry);
  const need = needs.find(({ precision }) => precision === precisionHere(entry));
  const limit = need && (await limitFor(need.bytes));
  if (!limit) return undefined;
  const [half] = needs;
  const halvesWouldFit = need !== half && !(await limitFor(half.bytes));
  const fitsInHalves = halvesWouldFit && machine.offersHalves('webgpu');
  let remedy = 'Close other programs that use the GPU, or choose a smaller model.';
  if (fitsInHalves) remedy = `In fp16 it needs ${formatBytes(half.bytes)}.`;
  else if (halvesWouldFit)
    remedy = `In fp16 it needs ${formatBytes(half.bytes)}, which takes a browser with half precision (shader-f16), or the command line.`;
  const amount = `${need.measured ? '' : 'an estimated '}${formatBytes(need.bytes)}`;
  return {
    text: `${subject} may not fit. It needs ${amount} of GPU memory in ${need.precision}, and ${limit}. ${remedy}`,
    fitsInHalves,
  };
}

function repositoryOf(name = ''): string | undefined {
  const remote = parseRemote(name);
  return remote && ('repository' in remote ? remote.repository.toLowerCase() : remote.url);
}

/** `name` is a catalogue id, a Hub id or a URL. With `mayBeModel`, one outside the catalogue is taken for Stable Diffusion. */
export async function gpuWarning(
  name: string,
  mayBeModel = false,
): Promise<GpuWarning | undefined> {
  const repository = repositoryOf(name);
  const entry = [...CATALOGUE, ...AUTOENCODERS].find(
    ({ id, hub }) => id === name || (repository && repositoryOf(hub) === repository),
  );
  if (!entry) {
    const usual = CATALOGUE.find(({ recommended }) => recommended);
    return usual && repository && mayBeModel && !gpuShortfall(machine.adapter)
      ? memoryWarning(usual, 'If this is Stable Diffusion, it')
      : undefined;
  }
  if (!entry.gpu) return undefined;
  const kind = entry.checkpoint ? 'export' : 'checkpoint';
  const text = gpuShortfall(machine.adapter, kind, precisionHere(entry), entry.gpu.bufferBytes);
  if (text) return { text };
  if (kind === 'export' && machine.precision === 'fp32')
    return { text: 'This export runs only in fp16, and fp32 is chosen.', fitsInHalves: true };
  return memoryWarning(entry, entry.title);
}
