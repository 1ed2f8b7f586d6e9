import type { SentError } from '../../core/errors.ts';
import type { Experiment } from '../../evaluation/experiment/experiment.ts';
import type { Effort, SampleRecord } from '../../evaluation/runs/records.ts';
import type { MachineOptions } from '../platform.ts';
import type { PluginFlags } from '../plugins.ts';

/** A worker's first message. Each later one is a sample's number. Keys go this way, never in arguments. */
export interface Order {
  experiment: Experiment;
  /** The identity of the parent's plan. The worker's own plan must have the same one. */
  identity: string;
  machine: MachineOptions;
  /** Each worker runs the plugins for itself. */
  plugins: PluginFlags;
  /** Where the experiment's relative paths start. */
  directory: string;
  /** The folder of the run's stage store. */
  stages: string;
}

export type WorkerAnswer =
  { passes: number } | { record: SampleRecord; effort: Effort } | { error: SentError };
