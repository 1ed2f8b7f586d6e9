import { proxy, type ProxyMarked } from 'comlink';
import type { Platform } from '../../core/host/platform.ts';
import type { OnProgress } from '../../core/progress.ts';
import type { Settings } from '../../core/settings/method.ts';
import { isOutOfMemory } from '../../diffusion/batches.ts';
import { openModel } from '../../diffusion/open-model.ts';
import { checkModel, type ModelCheck } from '../../evaluation/diagnostics/check-model.ts';
import { type StageTime, timeStages } from '../../evaluation/diagnostics/time-stages.ts';
import type { TrustMarkVariant } from '../../networks/helpers/catalogue.ts';
import { type BrowserOptions, browserPlatform } from '../../platform/browser/index.ts';
import { databaseStore } from '../../platform/browser/stage-store.ts';
import type { Plugin } from '../../plugins/plugin.ts';
import { registerPlugin, unregisterPlugin } from '../../plugins/registry.ts';
import type { OwnSource } from '../own/open-own-plugin.ts';
import { nextTask } from '../run-control.ts';
import type { InspectRequest } from './inspection.ts';
import { InspectionMemory, Inspector } from './inspector.ts';
import { loadAhead } from './load-ahead.ts';
import { LoadedModel } from './loaded-model.ts';
import { DetectorHandle, InspectionHandle, SessionHandle } from './picture-handles.ts';
import { RunHandle } from './run-handle.ts';
import { TaskRunner } from './task-runner.ts';

/** After so many inspections, what they stored is forgotten. */
const MOST_INSPECTIONS = 32;

/**
 * A worker that does one thing at a time with a model, which stays loaded in between. What it opens
 * comes back as a handle, which the page releases before it opens the next.
 */
export class InferenceWorker {
  readonly #tasks = new TaskRunner();
  readonly #platform: Platform;
  readonly #model: LoadedModel;
  #plugin?: Plugin;
  #inspected = new InspectionMemory();

  constructor(platform: Platform) {
    this.#platform = platform;
    this.#model = new LoadedModel(platform);
  }

  /** Loads a model before a run asks for it. It gives way to any task, and leaves a worker that has had one as it is. */
  warmUp(name: string): Promise<void> {
    return this.#tasks.runAhead(async (isWanted) => {
      if (this.#model.networks?.model.name === name) return;
      const [model] = await Promise.all([
        openModel(name, this.#platform),
        this.#platform.runtime(),
      ]);
      const networks = await this.#model.networksFor(model, model.defaults);
      await loadAhead(networks, () => nextTask().then(isWanted));
    });
  }

  /** Registers a user's own methods, in place of any earlier ones. */
  loadPlugin(source: OwnSource): Promise<void> {
    return this.#tasks.run(async () => {
      const { openOwnPlugin } = await import('../own/open-own-plugin.ts');
      if (this.#plugin) unregisterPlugin(this.#plugin);
      await this.#plugin?.close();
      this.#plugin = await openOwnPlugin(source, this.#platform);
      registerPlugin(this.#plugin);
    });
  }

  openRun(run: string, experiment: unknown, report: OnProgress): Promise<RunHandle & ProxyMarked> {
    return this.#tasks.run(async (step) => {
      const pipeline = await this.#model.openPipeline(experiment, databaseStore(run), step);
      return proxy(new RunHandle(pipeline, this.#tasks));
    }, report);
  }

  /** Opens one watermark for single pictures. */
  openSession(given: Settings, report: OnProgress): Promise<SessionHandle & ProxyMarked> {
    return this.#tasks.run(async (step) => {
      const session = await this.#model.openSession(given, step);
      return proxy(new SessionHandle(session, this.#tasks));
    }, report);
  }

  /** `variants` are those of TrustMark to look for too. They must be stored. */
  openKnownMarks(variants: TrustMarkVariant[] = []): Promise<DetectorHandle & ProxyMarked> {
    return this.#tasks.run(async () => {
      const detector = await this.#model.openKnownMarks(variants);
      return proxy(new DetectorHandle(detector, this.#platform, this.#tasks));
    });
  }

  /** Marks one picture with the experiment's watermark. It reuses what earlier inspections share with it. */
  inspect(
    experiment: object,
    request: InspectRequest,
    report: OnProgress,
  ): Promise<InspectionHandle & ProxyMarked> {
    return this.#tasks.run(async (step) => {
      this.#inspected.inspections++;
      if (this.#inspected.inspections > MOST_INSPECTIONS) this.#inspected = new InspectionMemory();
      const { store } = this.#inspected;
      const pipeline = await this.#model.openPipeline(
        experiment,
        store,
        step,
        'photograph' in request,
      );
      const inspector = new Inspector(pipeline, this.#platform, this.#inspected);
      return proxy(new InspectionHandle(await inspector.generate(step, request), this.#tasks));
    }, report);
  }

  check(model: string, report: OnProgress): Promise<ModelCheck> {
    return this.#tasks.run((step) => checkModel(model, this.#platform, step), report);
  }

  benchmark(name: string, report: OnProgress): Promise<StageTime[]> {
    return this.#tasks.run(async (step) => {
      const model = await openModel(name, this.#platform);
      return timeStages(model, this.#platform, step);
    }, report);
  }

  /** The batch size to go on with after an error, if that was for lack of memory. */
  batchAfter(error: string): number | undefined {
    const batch = this.#model.networks?.batch ?? 1;
    return batch > 1 && isOutOfMemory(error) ? batch >> 1 : undefined;
  }

  setPaused(paused: boolean): void {
    this.#tasks.control.setPaused(paused);
  }

  cancel(): void {
    this.#tasks.control.cancel();
  }
}

export async function startInferenceWorker(
  options: BrowserOptions,
): Promise<InferenceWorker & ProxyMarked> {
  return proxy(new InferenceWorker(await browserPlatform(options)));
}
