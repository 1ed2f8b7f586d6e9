import type { SentError } from '../../core/errors.ts';
import type { TaskProgress } from '../../core/progress.ts';
import type { PluginRecord } from '../../core/settings/plugin.ts';
import type { Experiment } from '../../evaluation/experiment/experiment.ts';
import type { Effort, SampleRecord } from '../../evaluation/runs/records.ts';
import type { PluginCall } from '../../plugins/plugin.ts';
import type { MachineOptions } from '../platform.ts';
import type { PluginFlags } from '../plugins.ts';

/** A plugin that only the first process runs. */
export interface SharedPlugin {
  path: string;
  record: PluginRecord;
}

export interface SharedCall {
  id: number;
  path: string;
  call: PluginCall;
}

export type SharedAnswer = { id: number } & (
  { value: unknown } | { error: SentError; isPluginError: boolean }
);

/** A worker's first message. Each later one is a sample's number, or a `SharedAnswer`. Keys go this way, never in arguments. */
export interface Order {
  experiment: Experiment;
  /** The identity of the parent's plan. The worker's own plan must have the same one. */
  identity: string;
  machine: MachineOptions;
  /** Those that each worker runs for itself. */
  plugins: PluginFlags;
  shared: SharedPlugin[];
  /** Where the experiment's relative paths start. */
  directory: string;
  /** The folder of the run's stage store. */
  stages: string;
}

export type WorkerAnswer =
  | { passes: number; task?: TaskProgress }
  | { record: SampleRecord; effort: Effort }
  | { error: SentError }
  | SharedCall;
