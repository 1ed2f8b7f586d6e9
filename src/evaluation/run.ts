import { CancelledError, InputError, quote } from '../core/errors.ts';
import { range } from '../core/numbers.ts';
import type { Platform, StageStore } from '../core/platform.ts';
import type { Seconds } from '../core/stopwatch.ts';
import { withoutSecrets } from '../watermarks/spec.ts';
import { Evaluator } from './evaluator.ts';
import type { CompleteExperiment } from './experiment.ts';
import { type GroupResult, measureGroups } from './groups.ts';
import { passesPerSample, type Plan } from './plan.ts';
import type { Environment, SampleRecord, Work } from './records.ts';
import { memoryStore } from './stores.ts';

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
  /** The metrics that judge all the pictures at once. Set when the samples are done. */
  groups?: GroupResult[];
  work: Work;
  /** Time in each network and stage, summed over workers. */
  stage_seconds?: Seconds;
}

export function publicExperiment(experiment: CompleteExperiment): CompleteExperiment {
  return { ...experiment, watermarks: experiment.watermarks.map(withoutSecrets) };
}

export interface Progress {
  /** From 0 to 1. */
  share: number;
  samplesDone: number;
  samples: number;
  /** Set while something else must be done first. `share` is then of that. */
  task?: string;
}

export interface RunOptions {
  /** Without one, nothing outlasts the run. */
  store?: StageStore;
  shard?: Shard;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export async function runPlan(
  plan: Plan,
  platform: Platform,
  options: RunOptions = {},
): Promise<Run> {
  const { store = memoryStore(0), shard = WHOLE, signal, onProgress } = options;
  const all = plan.dataset.prompts.length;
  const samples = range(all).filter((sample) => sample % shard.count === shard.index);
  const total = samples.length * passesPerSample(plan.experiment, plan.model);
  const records: SampleRecord[] = [];
  let done = 0;
  const tick = (passes: number): void => {
    if (signal?.aborted) throw new CancelledError();
    done += passes;
    onProgress?.({
      share: Math.min(1, done / total),
      samplesDone: records.length,
      samples: samples.length,
    });
  };
  const evaluator = await Evaluator.open(plan, platform, store, {
    onFit(share, label) {
      if (signal?.aborted) throw new CancelledError();
      onProgress?.({
        share,
        samplesDone: 0,
        samples: samples.length,
        task: `fitting ${label} to the model`,
      });
    },
  });
  try {
    for (const sample of samples) {
      records.push(await evaluator.evaluate(sample, { tick }));
      done = (records.length * total) / samples.length;
      tick(0);
    }
  } finally {
    await evaluator.close();
  }
  const { environment, stages } = evaluator;
  return {
    experiment: publicExperiment(plan.experiment),
    environment,
    samples: all,
    records,
    groups: await measureGroups(records, store),
    work: stages.takeWork(),
    stage_seconds: stages.networks.stopwatch.take(),
  };
}
