import { proxy, releaseProxy, type Remote } from 'comlink';
import { SvelteMap, SvelteSet } from 'svelte/reactivity';
import { CancelledError, DeviceError, InputError, messageOf } from '../../core/errors.ts';
import { formatBytes } from '../../core/formats/display.ts';
import type { TransferProgress } from '../../core/host/file-store.ts';
import { range, sum } from '../../core/math/numbers.ts';
import type { OnProgress, TaskProgress } from '../../core/progress.ts';
import { TimeLeft } from '../../core/time-left.ts';
import type { Environment } from '../../evaluation/runs/environment.ts';
import type { Shard } from '../../evaluation/runs/run.ts';
import { samplesOfShard, scheduleSamples } from '../../evaluation/runs/scheduler.ts';
import type { DenoiserSize } from '../../lab/background/denoiser-size.ts';
import type { RunHandle, SampleProgress } from '../../lab/inference/run-handle.ts';
import type { TimedSteps } from '../../lab/inference/step-timer.ts';
import type { OpenedRun, RunState, StoredRun } from '../../lab/stored-run.ts';
import { waitMessage } from '../../networks/downloads/wait-message.ts';
import { experimentService, modelCache, runStore } from './background.ts';
import { type Compute, machine } from './compute.svelte.ts';
import { learnPace } from './learn-pace.ts';
import { models } from './models.svelte.ts';
import type { WorkerHandle } from './worker-handle.ts';
import { closeWorkers, liveWorkers, workerAt } from './worker-pool.ts';

/** Fresh workers to try after a lost GPU or a crash, before giving up. */
const RESTARTS = 3;
const LEARN_EVERY_SECONDS = 1;

/** A worker that has the run open. */
interface RunWorker {
  worker: WorkerHandle;
  handle: Remote<RunHandle>;
  opened: OpenedRun;
}

/** A run that this tab is computing. */
export class Job {
  readonly id: string;
  state = $state<RunState | 'loading'>('loading');
  /** A counter that rises whenever the stored run changes. It is zero until the run is stored. */
  revision = $state(0);
  restarts = $state(0);
  /** What a worker must finish before its first sample. */
  preparing = $state<{ share: number; task?: string }>();
  /** Why a network that a metric needs could not be downloaded. */
  failures = $state<string[]>([]);
  secondsLeft = $state<number>();
  readonly inFlight = new SvelteMap<number, SampleProgress>();
  #total = $state(1);
  #done = $state(0);
  #timeLeft = new TimeLeft();
  readonly #handles: Remote<RunHandle>[] = [];
  #denoiser?: DenoiserSize;
  /** Steps that the stored pace does not include yet, in the whole machine's time. */
  #timed: TimedSteps = { passes: 0, seconds: 0 };
  /** Seconds from earlier visits, seconds of this one up to the last pause, and when it went on. */
  #clock = { earlier: 0, banked: 0, since: performance.now() };
  #experiment: { model: string };
  #shard?: Shard;
  #compute!: Compute;
  /** What the run's first samples were computed with. */
  #environment?: Environment;

  constructor(id: string, experiment: { model: string }, shard?: Shard) {
    this.id = id;
    this.#shard = shard;
    this.#experiment = experiment;
  }

  get share(): number {
    return (this.#done + sum([...this.inFlight.values()].map(({ share }) => share))) / this.#total;
  }

  get task(): TaskProgress | undefined {
    return [...this.inFlight.values()].find(({ task }) => task)?.task;
  }

  get #elapsed(): number {
    const { banked, since } = this.#clock;
    return banked + (this.state === 'paused' ? 0 : (performance.now() - since) / 1000);
  }

  get seconds(): number {
    return this.#clock.earlier + this.#elapsed;
  }

  get #stopped(): boolean {
    return this.state === 'cancelled' || this.state === 'failed';
  }

  async #open(index: number): Promise<RunWorker> {
    const worker = workerAt(index, this.#compute);
    const report: OnProgress = proxy((share, task) => {
      this.preparing = { share, task };
    });
    const handle = await worker.call((remote) => remote.openRun(this.id, this.#experiment, report));
    this.#handles.push(handle);
    const opened = await worker.call(() => handle.opened);
    this.#environment ??= opened.environment;
    const first = this.#environment;
    const changed =
      (first.model_identity !== opened.environment.model_identity && 'The model has') ||
      (first.pictures_identity !== opened.environment.pictures_identity && 'The pictures have');
    if (changed) {
      throw new InputError(
        `${changed} changed since this run began, so its samples would not be comparable. Start a new run.`,
      );
    }
    if (this.state === 'paused') worker.signal((remote) => remote.setPaused(true));
    return { worker, handle, opened };
  }

  async #evaluate({ worker, handle }: RunWorker, sample: number): Promise<void> {
    let hasEnded = false;
    const show = proxy((progress: SampleProgress) => {
      // Progress has a channel of its own, and so may arrive after the result.
      if (hasEnded) return;
      this.inFlight.set(sample, progress);
      this.#noteProgress(progress.timed);
    });
    const { timed, ...result } = await worker
      .call(() => handle.evaluate(sample, show))
      .catch(async (error: unknown) => {
        await this.#shrinkBatches(worker, error);
        throw error;
      })
      .finally(() => (hasEnded = true));
    await runStore.update(this.id, { seconds: this.seconds }, result);
    this.#done += Number(result.record !== undefined);
    this.inFlight.delete(sample);
    this.#noteProgress(timed);
    this.revision++;
  }

  #noteProgress({ passes, seconds }: TimedSteps): void {
    // The time of a first task says nothing of the samples' pace, so that is measured afresh.
    if (this.task && this.#done === 0) this.#timeLeft = new TimeLeft();
    this.secondsLeft = this.#timeLeft.update(this.#elapsed, this.share);
    this.#timed.passes += passes;
    this.#timed.seconds += seconds / this.#compute.workers;
    if (this.#timed.seconds >= LEARN_EVERY_SECONDS) this.#learn();
  }

  #learn(): void {
    if (!this.#denoiser) return;
    learnPace(this.#denoiser, this.#timed);
    this.#timed = { passes: 0, seconds: 0 };
  }

  /** A GPU that has run out of memory needs a new worker, which then takes smaller batches. */
  async #shrinkBatches(worker: WorkerHandle, error: unknown): Promise<void> {
    if (!worker.alive || !(error instanceof DeviceError)) return;
    machine.batch =
      (await worker.call((remote) => remote.batchAfter(messageOf(error)))) ?? machine.batch;
    this.#compute = { ...this.#compute, batch: machine.batch };
  }

  #shouldRestart(error: unknown, index: number, failures: number): boolean {
    if (!(error instanceof DeviceError) || failures > RESTARTS) return false;
    workerAt(index, this.#compute).close(error as Error);
    this.restarts++;
    return true;
  }

  async #provide(): Promise<void> {
    const report = proxy((progress: TransferProgress) => {
      const { path, phase, loaded, total } = progress;
      this.preparing = {
        share: total ? loaded / total : 0,
        task:
          phase === 'waiting'
            ? waitMessage(progress)
            : `Downloading ${path.split('@')[0]}${total ? ` (${formatBytes(total)})` : ''}`,
      };
    });
    this.failures = await modelCache.provide(this.#experiment, $state.snapshot(models.hub), report);
    this.preparing = undefined;
    void models.refresh();
    if (this.#stopped) throw new CancelledError();
  }

  /** Computes what `stored` lacks, or a new run. Throws only if a new run cannot begin. */
  async run(stored: StoredRun | undefined, onStored: () => void): Promise<void> {
    await machine.ready;
    this.#compute = machine.computeFor(this.#experiment.model);
    this.#environment = stored?.environment;
    this.#clock.earlier = stored?.seconds ?? 0;
    let error: string | undefined;
    try {
      for (const index of range(this.#compute.workers)) workerAt(index, this.#compute);
      await this.#provide();
      const first = await this.#open(0);
      const { opened } = first;
      const environment = { ...opened.environment, runtime: machine.describe(this.#compute) };
      if (stored) await runStore.resume(this.id, { ...opened, environment });
      else await runStore.create(this.id, { ...opened, environment, shard: this.#shard });
      const finished = new SvelteSet(await runStore.finishedSamples(this.id));
      const samples = samplesOfShard(opened.samples, stored?.shard ?? this.#shard);
      this.#total = samples.length;
      this.#done = finished.size;
      if (this.state === 'loading') this.state = 'running';
      this.revision++;
      onStored();
      // A run goes on without a forecast, and then teaches nothing.
      void experimentService.forecast(this.#experiment).then(
        ({ denoiser }) => (this.#denoiser = denoiser),
        () => undefined,
      );
      await scheduleSamples({
        samples: samples.filter((sample) => !finished.has(sample)),
        workers: this.#compute.workers,
        open: (index) => (index === 0 && first.worker.alive ? first : this.#open(index)),
        evaluate: (worker, sample) => this.#evaluate(worker, sample),
        isStopped: () => this.#stopped,
        shouldRestart: (...failure) => this.#shouldRestart(...failure),
      });
      if (this.#done === this.#total) await runStore.conclude(this.id);
    } catch (cause) {
      const cancelled = cause instanceof CancelledError;
      if (!(cause instanceof InputError) || this.revision > 0) closeWorkers();
      if (!stored && this.revision === 0 && !cancelled) throw cause;
      error = cancelled ? undefined : messageOf(cause);
    }
    for (const handle of this.#handles.splice(0)) handle[releaseProxy]();
    const state = error ? 'failed' : this.#done === this.#total ? 'done' : 'cancelled';
    this.#learn();
    // With the storage full, even this may fail. The run then stays as it was, to be continued.
    await runStore.update(this.id, { state, error, seconds: this.seconds });
    this.state = state;
    this.inFlight.clear();
    this.revision++;
  }

  setPaused(paused: boolean): void {
    if (this.state !== (paused ? 'running' : 'paused')) return;
    this.#clock = { ...this.#clock, banked: this.#elapsed, since: performance.now() };
    this.state = paused ? 'paused' : 'running';
    for (const worker of liveWorkers()) worker.signal((remote) => remote.setPaused(paused));
    void runStore.update(this.id, { state: this.state, seconds: this.seconds });
  }

  cancel(): void {
    // A worker that is loading has no steps to stop between.
    if (this.state === 'loading') {
      closeWorkers();
      void modelCache.cancel();
    }
    this.#clock = { ...this.#clock, banked: this.#elapsed, since: performance.now() };
    this.state = 'cancelled';
    for (const worker of liveWorkers()) worker.signal((remote) => remote.cancel());
  }
}
