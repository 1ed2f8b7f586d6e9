/** What the page's engine asks of a GPU, counted on the recording device. */

import { sum } from '../../src/core/math/numbers.ts';
import { sizeOf } from '../../src/core/math/tensor.ts';
import type { Tick } from '../../src/core/progress.ts';
import type { Model } from '../../src/diffusion/model.ts';
import { invertBlanks, sampleGuided, withNetworks } from './loops.ts';
import type { Recording } from './recording-device.ts';
import type { Recorder } from './recording-runtime.ts';

export interface KernelWork {
  dispatches: number;
  bound_gb: number;
}

export interface Work extends KernelWork {
  submits: number;
  /** Whether the dispatches were issued from a record, and not worked out again. */
  replayed: boolean;
  /** The processor time that it took to issue the work. */
  issue_ms: number;
  kernels: Record<string, KernelWork>;
}

const MIB = 2 ** 20;
const SIDE = 512;

function totalOf(dispatches: Recording['dispatches']): KernelWork {
  const bytes = sum(dispatches.map((each) => each.bytes));
  return { dispatches: dispatches.length, bound_gb: Math.round(bytes / 1e6) / 1000 };
}

/** Gives a function that says what was recorded since it was last called. */
function workCounter(recording: Recording): () => Work {
  recording.clear();
  let start = process.cpuUsage();
  return () => {
    const { user, system } = process.cpuUsage(start);
    const { dispatches, submits, bindGroups } = recording;
    const kernels = [...new Set(dispatches.map(({ kernel }) => kernel))]
      .map((name) => [name, totalOf(dispatches.filter(({ kernel }) => kernel === name))] as const)
      .sort(([, a], [, b]) => b.bound_gb - a.bound_gb);
    // The sampler binds a few buffers of its own in any step.
    const replayed = bindGroups < dispatches.length / 10;
    recording.clear();
    start = process.cpuUsage();
    return {
      ...totalOf(dispatches),
      submits,
      replayed,
      issue_ms: (user + system) / 1000,
      kernels: Object.fromEntries(kernels),
    };
  };
}

/** The step of a loop that took the median time, of those between its first three and its last. */
async function usualStep(
  recording: Recording,
  loop: (tick: Tick) => Promise<unknown>,
): Promise<Work> {
  const count = workCounter(recording);
  const steps: Work[] = [];
  await loop(() => void steps.push(count()));
  const middle = steps.slice(3, -1).sort((a, b) => a.issue_ms - b.issue_ms);
  return middle[middle.length >> 1];
}

/** One step of guided sampling, and one of a single picture's inversion. */
export function countSteps(
  model: Model,
  recorder: Recorder,
  steps = 6,
): Promise<{ guided: Work; loneInversion: Work }> {
  const { recording } = recorder;
  return withNetworks(model, recorder.runtime, SIDE, async (networks) => ({
    guided: await usualStep(recording, (tick) => sampleGuided(networks, 'a', steps, { tick })),
    loneInversion: await usualStep(recording, (tick) => invertBlanks(networks, 1, steps, tick)),
  }));
}

export function countDecoding(model: Model, recorder: Recorder): Promise<Work> {
  return withNetworks(model, recorder.runtime, SIDE, async (networks) => {
    const latent = new Float32Array(sizeOf(networks.latentShape));
    await networks.decode(latent);
    const count = workCounter(recorder.recording);
    await networks.decode(latent);
    return count();
  });
}

export interface MemoryUse {
  peak_mib: number;
  /** What the runtime keeps for later work once the networks are released. */
  left_mib: number;
  largest_binding_mib: number;
  denoiser_loads: number;
}

/** Two samples at the model's own size, of which the second meets a new prompt. Each generates a picture, encodes it and inverts three latents. */
export async function countMemory(model: Model, recorder: Recorder): Promise<MemoryUse> {
  const { recording, loads } = recorder;
  recording.clear();
  loads.length = 0;
  await withNetworks(model, recorder.runtime, model.defaults.width, async (networks) => {
    for (const prompt of ['a', 'b']) {
      await networks.encode(await networks.decode(await sampleGuided(networks, prompt, 2)));
      await invertBlanks(networks, 3, 2);
    }
  });
  return {
    peak_mib: Math.round(recording.peakBytes / MIB),
    left_mib: Math.round(recording.liveBytes / MIB),
    largest_binding_mib: Math.round(recording.largestBinding / MIB),
    denoiser_loads: loads.filter((name) => name === model.denoiser.network.path).length,
  };
}
