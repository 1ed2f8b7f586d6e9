import { CancelledError } from '../core/errors.ts';
import type { Platform } from '../core/platform.ts';
import type { Model } from '../diffusion/model.ts';
import { Networks } from '../diffusion/networks.ts';
import { openModel } from '../diffusion/open-model.ts';
import { checkModel, type ModelCheck } from '../evaluation/check-model.ts';
import { Evaluator } from '../evaluation/evaluator.ts';
import { type CompleteExperiment, parseExperiment } from '../evaluation/experiment.ts';
import { passesPerSample, planExperiment } from '../evaluation/plan.ts';
import type { Environment, SampleRecord, Work } from '../evaluation/records.ts';
import { type BrowserOptions, browserPlatform, databaseStore } from '../platform/browser/index.ts';
import { Gate } from './gate.ts';

/** What a lane is doing with a sample. Each message replaces the one before. */
export interface SampleProgress {
  sample: number;
  prompt: string;
  /** From 0 to 1. */
  share: number;
  pictures: string[];
}

export interface OpenedRun {
  experiment: CompleteExperiment;
  environment: Environment;
  samples: number;
}

const REPORT_EVERY_MS = 150;

/** A worker that evaluates one sample at a time. Its model stays loaded from run to run. */
export class Lane {
  readonly #gate = new Gate();
  #platform!: Platform;
  #report!: (progress: SampleProgress) => void;
  #networks?: Networks;
  #evaluator!: Evaluator;

  async start(options: BrowserOptions, report: (progress: SampleProgress) => void): Promise<void> {
    this.#platform = await browserPlatform(options);
    this.#report = report;
  }

  async #networksFor(model: Model, size: CompleteExperiment['generation']): Promise<Networks> {
    const old = this.#networks;
    if (old?.model === model && old.size.width === size.width && old.size.height === size.height)
      return old;
    await old?.release();
    return (this.#networks = new Networks(model, await this.#platform.runtime(), size));
  }

  async open(run: string, given: unknown): Promise<OpenedRun> {
    this.#gate.reset();
    const experiment = parseExperiment(given);
    const known = this.#networks?.model;
    const [model] = await Promise.all([
      known?.name === experiment.model ? known : openModel(experiment.model, this.#platform),
      this.#platform.runtime(),
    ]);
    const plan = await planExperiment(experiment, this.#platform, model);
    const networks = await this.#networksFor(model, plan.experiment.generation);
    this.#evaluator = new Evaluator(plan, this.#platform, databaseStore(run), networks);
    return {
      experiment: plan.experiment,
      environment: this.#evaluator.environment,
      samples: plan.dataset.prompts.length,
    };
  }

  /** There is no record if the run was cancelled first. */
  async evaluate(sample: number): Promise<{ record?: SampleRecord; work: Work }> {
    const { plan, stages } = this.#evaluator;
    const total = passesPerSample(plan.experiment, plan.model);
    const progress: SampleProgress = {
      sample,
      prompt: plan.dataset.prompts[sample],
      share: 0,
      pictures: [],
    };
    let reportedAt = 0;
    const tick = (passes: number): Promise<void> => {
      progress.share = Math.min(1, progress.share + passes / total);
      if (performance.now() - reportedAt > REPORT_EVERY_MS) {
        reportedAt = performance.now();
        this.#report(progress);
      }
      return this.#gate.pass();
    };
    const onPicture = (column: number, key: string): void => {
      progress.pictures[column] = key;
      this.#report(progress);
    };
    try {
      await tick(0);
      return {
        record: await this.#evaluator.evaluate(sample, { tick, onPicture }),
        work: stages.takeWork(),
      };
    } catch (error) {
      if (!(error instanceof CancelledError)) throw error;
      return { work: stages.takeWork() };
    }
  }

  check(model: string, report: (share: number) => void): Promise<ModelCheck> {
    return checkModel(model, this.#platform, report);
  }

  setPaused(paused: boolean): void {
    this.#gate.setPaused(paused);
  }

  cancel(): void {
    this.#gate.cancel();
  }
}
