import { CancelledError } from '../../core/errors.ts';
import type { TaskProgress, Tick } from '../../core/progress.ts';
import { placeOfSample, sampleCountOf } from '../../evaluation/experiment/repeats.ts';
import { stepsPerSample } from '../../evaluation/experiment/workload.ts';
import { evaluateSample } from '../../evaluation/pipeline/evaluate-sample.ts';
import type { Pipeline } from '../../evaluation/pipeline/pipeline.ts';
import type { Effort, SampleRecord } from '../../evaluation/runs/records.ts';
import type { OpenedRun } from '../stored-run.ts';
import { StepTimer, type TimedSteps } from './step-timer.ts';
import type { TaskRunner } from './task-runner.ts';

/** What a worker is doing with a sample. Each message replaces the one before. */
export interface SampleProgress {
  sample: number;
  prompt: string;
  file?: string;
  /** From 0 to 1. */
  share: number;
  /** Set while it does work for all samples, such as training a surrogate. */
  task?: TaskProgress;
  pictures: string[];
  /** The steps since the last message. */
  timed: TimedSteps;
}

/** The page's handle on a run that is open in a worker. */
export class RunHandle {
  readonly opened: OpenedRun;
  readonly #pipeline: Pipeline;
  readonly #tasks: TaskRunner;

  constructor(pipeline: Pipeline, tasks: TaskRunner) {
    const { plan, environment, precisionKey } = pipeline;
    this.opened = {
      experiment: plan.experiment,
      environment,
      identity: plan.identity,
      precisionKey,
      samples: sampleCountOf(plan.experiment, plan.dataset.prompts.length),
      skipped: plan.pictures?.skipped,
      input_notes: plan.pictures?.notes,
    };
    this.#pipeline = pipeline;
    this.#tasks = tasks;
  }

  /** There is no record if the run was cancelled first. */
  async evaluate(
    sample: number,
    show: (progress: SampleProgress) => void,
  ): Promise<{ record?: SampleRecord; timed: TimedSteps } & Effort> {
    const pipeline = this.#pipeline;
    const { plan } = pipeline;
    const total = stepsPerSample(plan);
    const timer = new StepTimer(pipeline.generator?.networks);
    const { picture } = placeOfSample(plan.experiment, sample);
    const progress: Omit<SampleProgress, 'timed'> = {
      sample,
      prompt: plan.dataset.prompts[picture],
      file: plan.pictures?.pairs[picture].unmarked.name,
      share: 0,
      pictures: [],
    };
    const report = (): void => show({ ...progress, timed: timer.take() });
    const tick: Tick = async (passes, task) => {
      timer.endStep();
      progress.task = task;
      progress.share = Math.min(1, progress.share + passes / total);
      await this.#tasks.step(report);
      timer.startStep();
    };
    const onPicture = (column: number, key: string): void => {
      progress.pictures[column] = key;
      report();
    };
    try {
      await tick(0);
      return {
        record: await evaluateSample(pipeline, sample, { tick, onPicture }),
        timed: timer.take(),
        ...pipeline.takeEffort(),
      };
    } catch (error) {
      if (!(error instanceof CancelledError)) throw error;
      return { timed: timer.take(), ...pipeline.takeEffort() };
    }
  }
}
