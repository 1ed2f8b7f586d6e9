import type { Seconds } from '../core/stopwatch.ts';
import type { SkippedFile } from '../datasets/picture-folder.ts';
import type { CompleteExperiment } from '../evaluation/experiment/experiment.ts';
import type { Environment } from '../evaluation/runs/environment.ts';
import type { GroupResult } from '../evaluation/runs/group-metrics.ts';
import type { Work } from '../evaluation/runs/records.ts';
import type { Shard } from '../evaluation/runs/run.ts';

export interface OpenedRun {
  experiment: CompleteExperiment;
  environment: Environment;
  /** The plan's identity. Runs of release 0.1 have none. */
  identity?: string;
  /** Set if half precision was in question. Samples of another such key are not kept. */
  precisionKey?: string;
  samples: number;
  skipped?: SkippedFile[];
  input_notes?: string[];
}

export type RunState = 'running' | 'paused' | 'cancelled' | 'failed' | 'done';

/** A run as the browser keeps it. Its experiment holds the secrets, so that it can continue. */
export interface StoredRun extends OpenedRun {
  version: 1;
  id: string;
  /** What the user calls it. */
  name?: string;
  /** Milliseconds since 1970. */
  created: number;
  state: RunState;
  error?: string;
  samplesDone: number;
  /** Time spent running. */
  seconds: number;
  work: Work;
  stage_seconds?: Seconds;
  groups?: GroupResult[];
  /** Set if it was not computed in this browser. Its experiment then holds no secret. */
  origin?: 'imported' | 'recorded';
  /** Set if it is only this part of its experiment. `samples` counts those of the whole. */
  shard?: Shard;
  /** Set if it is merged from shards: how many the whole run has. */
  shard_count?: number;
  /** How many of its first samples have pictures, if not all. */
  pictured?: number;
}
