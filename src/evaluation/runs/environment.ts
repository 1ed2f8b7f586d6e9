/** Where a run was computed, and with which model and files. */

import { isProcessor } from '../../core/host/runtime.ts';
import type { Settings } from '../../core/settings/method.ts';

export interface Machine {
  host: string;
  backend: string;
  runtime: string;
  /** Of the diffusion models and autoencoders, if any ran. Releases before 0.3 did not record it. */
  precision?: string;
}

export interface ModelFacts {
  /** Set if the model reads no prompts. */
  unconditional?: true;
  /** Those of the attacks' models that are autoencoders alone. */
  autoencoders?: string[];
  /** By a watermark's label, the values that took the place of defaults that do not fit the model. */
  adapted_defaults?: Record<string, Settings>;
  /** What a reader must know about how the models ran. */
  model_notes?: string[];
}

/** The strength that a run found for a watermark's `target_psnr`. */
export interface TunedStrength {
  target_psnr: number;
  strength: number;
  /** The mean that it gives on the pictures that it was tuned on, in dB. */
  psnr: number;
  /** How many those were. They are the first of the run. */
  pictures: number;
  /** Set if they were clips: the most frames that were taken from each. */
  frames?: number;
  /** Set if parts of the run, on other devices, found other values. */
  other_strengths?: number[];
}

export interface Environment extends Machine, ModelFacts {
  tidemark: string;
  /** Hash of the model's weights and settings. Empty if no diffusion model was opened. */
  model_identity: string;
  /** Hash of the names and contents of the folders' files. */
  pictures_identity?: string;
  /** By a watermark's label. */
  tuned_strengths?: Record<string, TunedStrength>;
  /** Set if parts of the run were computed on different machines. The fields above then list them all. */
  machines?: Machine[];
}

function machinesOf({ host, backend, runtime, precision, machines }: Environment): Machine[] {
  return machines ?? [{ host, backend, runtime, ...(precision && { precision }) }];
}

function joinStrengths(environments: readonly Environment[]): Record<string, TunedStrength> {
  const joined = Object.entries(environments[0].tuned_strengths ?? {}).map(([label, first]) => {
    const found = environments
      .flatMap(({ tuned_strengths }) => tuned_strengths?.[label] ?? [])
      .flatMap(({ strength, other_strengths = [] }) => [strength, ...other_strengths]);
    const others = [...new Set(found)].filter((strength) => strength !== first.strength);
    return [label, { ...first, ...(others.length > 0 && { other_strengths: others }) }] as const;
  });
  return Object.fromEntries(joined);
}

/** The environment of a run whose samples were computed in all of these. */
export function joinEnvironments(environments: readonly Environment[]): Environment {
  const all = environments.flatMap(machinesOf);
  const machines = [...new Map(all.map((each) => [JSON.stringify(each), each])).values()];
  const listed = (values: string[]): string => [...new Set(values)].join('; ');
  const precisions = machines.flatMap(({ precision }) => precision ?? []);
  return {
    ...environments[0],
    tidemark: listed(environments.flatMap(({ tidemark }) => tidemark.split('; '))),
    host: listed(machines.map(({ host }) => host)),
    backend: listed(machines.map(({ backend }) => backend)),
    runtime: listed(machines.map(({ runtime }) => runtime)),
    ...(precisions.length > 0 && { precision: listed(precisions) }),
    ...(machines.length > 1 && { machines }),
    ...(environments[0].tuned_strengths && { tuned_strengths: joinStrengths(environments) }),
  };
}

/** Says so if the samples were not all computed on one kind of device. */
export function mixedDevicesNote(environment: Environment): string | undefined {
  // Threads and workers change no result, but two GPUs under one backend may differ.
  const devices = machinesOf(environment).map(({ backend, runtime }) =>
    isProcessor({ backend }) ? backend : `${backend} (${runtime.replace(/ in each of .*/, '')})`,
  );
  const distinct = [...new Set(devices)];
  if (distinct.length < 2) return undefined;
  return `This run mixes devices: ${distinct.join(', ')}. They round differently, so its scores may differ slightly from those of a run on one device.`;
}

/** Says so if the samples were not all computed in one precision. */
export function mixedPrecisionNote(environment: Environment): string | undefined {
  const used = new Set(machinesOf(environment).flatMap(({ precision }) => precision ?? []));
  if (used.size < 2) return undefined;
  return `This run mixes precisions: ${[...used].join(', ')}. Its scores may differ slightly from those of a run in one.`;
}

/** Warns of a run that a release before 0.3 may have computed with sums in fp16. */
export function narrowSumsNote(environment: Environment): string | undefined {
  const isSuspect = machinesOf(environment).some(
    ({ backend, precision }) => backend === 'webgpu' && !precision,
  );
  if (!isSuspect || !environment.model_identity) return undefined;
  return 'A release before 0.3 computed this run on WebGPU. If the model had fp16 files and the GPU had half precision, its sums lost precision, and the scores may be wrong. Run it again.';
}

/** The runtime with its precision, as in "WebGPU, Apple M4, fp16". */
export function describeRuntime({
  runtime,
  precision,
}: Pick<Machine, 'runtime' | 'precision'>): string {
  return [runtime, precision].filter(Boolean).join(', ');
}
