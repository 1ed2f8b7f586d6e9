import { CancelledError } from '../../core/errors.ts';
import { capitalised } from '../../core/formats/display.ts';
import type { Platform } from '../../core/host/platform.ts';
import type { OnProgress } from '../../core/progress.ts';
import { Queue } from '../../core/queue.ts';
import { isOutOfMemory } from '../../diffusion/batches.ts';
import { openModel } from '../../diffusion/open-model.ts';
import { checkModel, type ModelCheck } from '../../evaluation/diagnostics/check-model.ts';
import { type StageTime, timeStages } from '../../evaluation/diagnostics/time-stages.ts';
import { stepsPerSample } from '../../evaluation/experiment/workload.ts';
import { evaluateSample } from '../../evaluation/pipeline/evaluate-sample.ts';
import type { Pipeline } from '../../evaluation/pipeline/pipeline.ts';
import type { Effort, SampleRecord } from '../../evaluation/runs/records.ts';
import { knownMarks, type WatermarkSession } from '../../evaluation/session/session.ts';
import { type BrowserOptions, browserPlatform } from '../../platform/browser/index.ts';
import { databaseStore } from '../../platform/browser/stage-store.ts';
import type { Plugin } from '../../plugins/plugin.ts';
import { registerPlugin, unregisterPlugin } from '../../plugins/registry.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';
import type { OwnSource } from '../own/open-own-plugin.ts';
import { nextTask, RunControl } from '../run-control.ts';
import type { OpenedRun } from '../stored-run.ts';
import {
  type FileVerdict,
  judgeFile,
  type MarkedFile,
  markFile,
  type SaveFormat,
} from './file-jobs.ts';
import {
  type Inspection,
  InspectionMemory,
  Inspector,
  type InspectRequest,
  type AttackedInspection,
} from './inspector.ts';
import { loadAhead } from './load-ahead.ts';
import { LoadedModel } from './loaded-model.ts';
import { StepTimer, type TimedSteps } from './step-timer.ts';
import type { AttackFrame } from './watch-attack.ts';

/** What a worker is doing with a sample. Each message replaces the one before. */
export interface SampleProgress {
  sample: number;
  prompt: string;
  file?: string;
  /** From 0 to 1. */
  share: number;
  pictures: string[];
  /** The steps since the last message. */
  timed: TimedSteps;
}

const REPORT_EVERY_MS = 150;
/** After so many inspections, what they stored is forgotten. */
const MOST_INSPECTIONS = 32;

/** A worker that does one thing at a time with a model, which stays loaded in between. */
export class InferenceWorker {
  readonly #control = new RunControl();
  readonly #queue = new Queue();
  #platform!: Platform;
  #report!: (progress: SampleProgress) => void;
  #reportedAt = 0;
  #hasHadTask = false;
  #model!: LoadedModel;
  #plugin?: Plugin;
  #pipeline!: Pipeline;
  #session!: WatermarkSession;
  #inspector!: Inspector;
  #inspected = new InspectionMemory();

  async start(options: BrowserOptions, report: (progress: SampleProgress) => void): Promise<void> {
    this.#platform = await browserPlatform(options);
    this.#model = new LoadedModel(this.#platform);
    this.#report = report;
  }

  /** Reports now and then, and stops here if the job is paused or cancelled. */
  #step(report: () => void): Promise<void> {
    if (performance.now() - this.#reportedAt > REPORT_EVERY_MS) {
      this.#reportedAt = performance.now();
      report();
    }
    return this.#control.checkpoint();
  }

  #task<T>(work: () => Promise<T>): Promise<T> {
    this.#hasHadTask = true;
    return this.#queue.add(() => (this.#control.reset(), work()));
  }

  #onFit(report: OnProgress): OnProgress {
    return (share, task) => this.#step(() => report(share, task && capitalised(task)));
  }

  /** Loads a model before a run asks for it. It gives way to any task, and leaves a worker that has had one as it is. */
  warmUp(name: string): Promise<void> {
    const isWanted = (): Promise<boolean> => nextTask().then(() => !this.#hasHadTask);
    return this.#queue.add(async () => {
      if (this.#hasHadTask || this.#model.networks?.model.name === name) return;
      const [model] = await Promise.all([
        openModel(name, this.#platform),
        this.#platform.runtime(),
      ]);
      await loadAhead(await this.#model.networksFor(model, model.defaults), isWanted);
    });
  }

  /** Registers a user's own methods, in place of any earlier ones. */
  loadPlugin(source: OwnSource): Promise<void> {
    return this.#task(async () => {
      const { openOwnPlugin } = await import('../own/open-own-plugin.ts');
      if (this.#plugin) unregisterPlugin(this.#plugin);
      await this.#plugin?.close();
      this.#plugin = await openOwnPlugin(source, this.#platform);
      registerPlugin(this.#plugin);
    });
  }

  open(run: string, given: unknown, report: OnProgress): Promise<OpenedRun> {
    return this.#task(async () => {
      this.#pipeline = await this.#model.openPipeline(
        given,
        databaseStore(run),
        this.#onFit(report),
      );
      const { plan, environment, precisionKey } = this.#pipeline;
      return {
        experiment: plan.experiment,
        environment,
        identity: plan.identity,
        precisionKey,
        samples: plan.dataset.prompts.length,
        skipped: plan.pictures?.skipped,
      };
    });
  }

  /** There is no record if the run was cancelled first. */
  async evaluate(sample: number): Promise<{ record?: SampleRecord; timed: TimedSteps } & Effort> {
    const pipeline = this.#pipeline;
    const { plan } = pipeline;
    const total = stepsPerSample(plan);
    const timer = new StepTimer(pipeline.generator?.networks);
    const progress: Omit<SampleProgress, 'timed'> = {
      sample,
      prompt: plan.dataset.prompts[sample],
      file: plan.pictures?.pairs[sample].unmarked.name,
      share: 0,
      pictures: [],
    };
    const report = (): void => this.#report({ ...progress, timed: timer.take() });
    const tick = async (passes: number): Promise<void> => {
      timer.endStep();
      progress.share = Math.min(1, progress.share + passes / total);
      await this.#step(report);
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

  /** Opens the watermark of `given`, which is written as an experiment, for single pictures. Gives its complete key. */
  prepare(given: object, report: OnProgress): Promise<WatermarkSpec> {
    return this.#task(async () => {
      this.#session = await this.#model.openSession(given, this.#onFit(report));
      return this.#session.spec;
    });
  }

  /** After {@link prepare}. */
  detect(file: File, report: OnProgress): Promise<FileVerdict> {
    return this.#task(() =>
      judgeFile(file, this.#session, this.#platform, (share) => this.#step(() => report(share))),
    );
  }

  detectKnown(file: File): Promise<FileVerdict> {
    return this.#task(() => judgeFile(file, knownMarks, this.#platform));
  }

  /** After {@link prepare}. */
  embed(file: File, format: SaveFormat, report: OnProgress): Promise<MarkedFile> {
    return this.#task(() =>
      markFile(file, format, this.#session, (share) => this.#step(() => report(share))),
    );
  }

  /** Marks one picture with the experiment's watermark. It reuses what earlier inspections share with it. */
  inspect(given: object, request: InspectRequest, report: OnProgress): Promise<Inspection> {
    return this.#task(async () => {
      if (++this.#inspected.inspections > MOST_INSPECTIONS)
        this.#inspected = new InspectionMemory();
      const { store } = this.#inspected;
      const pipeline = await this.#model.openPipeline(
        given,
        store,
        this.#onFit(report),
        'photograph' in request,
      );
      this.#inspector = new Inspector(pipeline, this.#platform, this.#inspected);
      return this.#inspector.generate((share) => this.#step(() => report(share)), request);
    });
  }

  /** After {@link inspect}. */
  expectations(report: OnProgress): Promise<Blob[]> {
    return this.#task(() =>
      this.#inspector.expectations((share) => this.#step(() => report(share))),
    );
  }

  /** After {@link inspect}. */
  probe(
    chain: unknown,
    report: OnProgress,
    onAttacked?: (picture: Blob) => void,
  ): Promise<AttackedInspection> {
    return this.#task(() =>
      this.#inspector.probe(chain, (share) => this.#step(() => report(share)), onAttacked),
    );
  }

  /** After {@link inspect}. */
  watch(chain: unknown, report: OnProgress, show: (frame: AttackFrame) => void): Promise<void> {
    return this.#task(() =>
      this.#inspector.watch(chain, (share) => this.#step(() => report(share)), show),
    );
  }

  check(model: string, report: OnProgress): Promise<ModelCheck> {
    return this.#task(() =>
      checkModel(model, this.#platform, (share) => this.#step(() => report(share))),
    );
  }

  benchmark(model: string, report: OnProgress): Promise<StageTime[]> {
    return this.#task(async () =>
      timeStages(await openModel(model, this.#platform), this.#platform, (share) =>
        this.#step(() => report(share)),
      ),
    );
  }

  /** The batch size to go on with after an error, if that was for lack of memory. */
  batchAfter(error: string): number | undefined {
    const batch = this.#model.networks?.batch ?? 1;
    return batch > 1 && isOutOfMemory(error) ? batch >> 1 : undefined;
  }

  setPaused(paused: boolean): void {
    this.#control.setPaused(paused);
  }

  cancel(): void {
    this.#control.cancel();
  }
}
