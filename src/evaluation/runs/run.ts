import { CancelledError, InputError, quote } from '../../core/errors.ts';
import type { Platform, StageStore } from '../../core/host/platform.ts';
import { sum } from '../../core/math/numbers.ts';
import { type Tick, tickFor } from '../../core/progress.ts';
import { checkOptionNames } from '../../core/settings/options.ts';
import type { Seconds } from '../../core/stopwatch.ts';
import type { SkippedFile } from '../../datasets/picture-folder.ts';
import type { NetworkPool } from '../../networks/network-pool.ts';
import { withRecordedPlugins } from '../../plugins/registry.ts';
import { withoutSecrets } from '../../watermarks/spec.ts';
import type { CompleteExperiment } from '../experiment/experiment.ts';
import type { Plan } from '../experiment/plan.ts';
import { sampleCountOf } from '../experiment/repeats.ts';
import { stepsPerSample } from '../experiment/workload.ts';
import { evaluateSample } from '../pipeline/evaluate-sample.ts';
import { openPipeline } from '../pipeline/pipeline.ts';
import { memoryStore } from '../pipeline/stores.ts';
import type { Environment } from './environment.ts';
import { type GroupResult, measureGroups } from './group-metrics.ts';
import { addEffort, type Effort, type SampleRecord, type Work } from './records.ts';
import { samplesOfShard, scheduleSamples } from './scheduler.ts';

/** Part `index` of `count`, counted from 0. It takes every `count`-th sample. */
export interface Shard {
  index: number;
  count: number;
}

export const WHOLE: Shard = { index: 0, count: 1 };

export function parseShard(text: string): Shard {
  const [index, count] = /^(\d{1,6})\/(\d{1,6})$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (index < count) return { index, count };
  throw new InputError(
    `the shard must be I/N with I from 0 to N − 1, such as 0/4, not ${quote(text)}.`,
  );
}

/** All that a report is made from. It holds no secret. */
export interface Run {
  experiment: CompleteExperiment;
  environment: Environment;
  /** Samples in the whole experiment. `records` may hold fewer. */
  samples: number;
  records: SampleRecord[];
  /** The part of the experiment that it was to compute. */
  shard?: Shard;
  /** Set if it was merged from shards: how many the whole run has. Some may be missing. */
  shard_count?: number;
  /** Files of the folders that did not become samples. */
  skipped?: SkippedFile[];
  /** What was assumed or found in reading its table or its folders. */
  input_notes?: string[];
  /** The metrics that judge all the pictures at once. Set when the samples are done. */
  groups?: GroupResult[];
  work: Work;
  /** Time in each network and stage, summed over workers. */
  stage_seconds?: Seconds;
}

export function publicExperiment(experiment: CompleteExperiment): CompleteExperiment {
  if (experiment.table) return experiment;
  const watermarks = withRecordedPlugins(experiment, () =>
    experiment.watermarks.map(withoutSecrets),
  );
  return { ...experiment, watermarks };
}

/** A run's progress, with its count of samples. */
export interface Progress {
  /** From 0 to 1. */
  share: number;
  samplesDone: number;
  samples: number;
  /** Names a preparatory task, such as fitting a key. While it is set, `share` is the progress of that task. */
  task?: string;
}

/** Evaluates one sample at a time, beside the others of its run. */
export interface SampleWorker {
  evaluate(sample: number, hooks: { tick: Tick }): Promise<SampleRecord>;
  /** Stops it, and gives what it has computed. */
  close(): Promise<Effort>;
}

export interface RunOptions {
  /** Keeps stage results for later runs. By default none are kept. */
  store?: StageStore;
  shard?: Shard;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Starts at most `most` further workers on the same store. It is called once the keys are fitted. */
  startWorkers?: (most: number) => SampleWorker[];
  /** Keeps the networks loaded for later runs. The plan's helpers are then the caller's to free. */
  pool?: NetworkPool;
}

export async function runPlan(
  plan: Plan,
  platform: Platform,
  options: RunOptions = {},
): Promise<Run> {
  checkOptionNames('runPlan', options, [
    'store',
    'shard',
    'signal',
    'onProgress',
    'startWorkers',
    'pool',
  ]);
  const { store = memoryStore(0), shard = WHOLE, signal, onProgress, startWorkers } = options;
  const all = sampleCountOf(plan.experiment, plan.dataset.prompts.length);
  const waiting = samplesOfShard(all, shard);
  const samples = waiting.length;
  const stepsEach = stepsPerSample(plan);
  const records: SampleRecord[] = [];
  const shares = new Map<number, number>();
  let failed = false;
  const report = (share: number, task?: string): void => {
    if (signal?.aborted || failed) throw new CancelledError();
    onProgress?.({ share, ...(task && { task }), samplesDone: records.length, samples });
  };
  const reportSamples = (): void => report((records.length + sum([...shares.values()])) / samples);

  async function evaluate(worker: Pick<SampleWorker, 'evaluate'>, sample: number): Promise<void> {
    const tick = tickFor(stepsEach, (share, task) => {
      if (task) return report(share, task);
      shares.set(sample, share);
      reportSamples();
    });
    records.push(await worker.evaluate(sample, { tick }));
    shares.delete(sample);
    reportSamples();
  }

  const pipeline = await openPipeline(plan, platform, store, {
    pool: options.pool,
    onFit: report,
  });
  const others = startWorkers?.(samples - 1) ?? [];
  let ownSample: Promise<SampleRecord> | undefined;
  const own: Pick<SampleWorker, 'evaluate'> = {
    evaluate: (sample, hooks) => (ownSample = evaluateSample(pipeline, sample, hooks)),
  };
  const workers = [own, ...others];
  let effort: Effort;
  try {
    await scheduleSamples({
      samples: waiting,
      workers: workers.length,
      open: (slot) => workers[slot],
      evaluate,
    });
  } catch (error) {
    failed = true;
    throw error;
  } finally {
    const efforts = await Promise.all(others.map((worker) => worker.close()));
    // Networks must not be released under a sample that is still running.
    await Promise.allSettled([ownSample]);
    await pipeline.close();
    effort = efforts.reduce(addEffort, pipeline.takeEffort());
  }
  records.sort((a, b) => a.sample - b.sample);
  return {
    experiment: publicExperiment(plan.experiment),
    environment: {
      ...pipeline.environment,
      ...(others.length > 0 && {
        runtime: `${pipeline.environment.runtime} in each of ${others.length + 1} workers`,
      }),
    },
    samples: all,
    records,
    ...(plan.pictures && { skipped: plan.pictures.skipped, input_notes: plan.pictures.notes }),
    groups: await measureGroups(records, store),
    ...effort,
  };
}
