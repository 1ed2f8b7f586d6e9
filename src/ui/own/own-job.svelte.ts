import { proxy, type Remote, wrap } from 'comlink';
import { CancelledError, DeviceError, messageOf } from '../../core/errors.ts';
import { range } from '../../core/math/numbers.ts';
import { DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
import type { MethodFinding } from '../../evaluation/plugin-check/check-plugin.ts';
import { scheduleSamples } from '../../evaluation/runs/scheduler.ts';
import type { RunHandle, SampleProgress } from '../../lab/inference/run-handle.ts';
import type { OwnSettings, OwnWorker, startOwnWorker } from '../../lab/own/own-worker.ts';
import { MODELS_URL, runStore } from '../engine/background.ts';
import { freshId } from '../state/storage.ts';
import { machine } from '../engine/compute.svelte.ts';
import { withTabLock } from '../engine/tab-lock.ts';
import { ownPlugin } from './own-plugin.svelte.ts';
import { openOwnSource, type OwnMethod } from './own-source.ts';

/** Waits for a call to the worker, or fails as soon as the job is stopped. */
type Guard = <T>(call: Promise<T>) => Promise<T>;

/** The run or the check of the user's own method. It goes on while another page is shown. */
class OwnJob {
  progress = $state<{ label: string; share?: number }>();
  error = $state<string>();
  stopped = $state(false);
  /** The run to show. */
  run = $state<string>();
  findings = $state.raw<MethodFinding[]>();
  #stop?: (reason: Error) => void;

  async #withWorker(
    method: OwnMethod,
    work: (remote: Remote<OwnWorker>, guard: Guard) => Promise<unknown>,
  ): Promise<void> {
    if (this.progress) return;
    this.progress = { label: 'Loading your method' };
    this.error = undefined;
    this.run = undefined;
    this.findings = undefined;
    this.stopped = false;
    const ended = new Promise<never>((_, reject) => (this.#stop = reject));
    const guard: Guard = (call) => Promise.race([call, ended]);
    const worker = new Worker(new URL('../../../workers/own.ts', import.meta.url), {
      type: 'module',
    });
    worker.onerror = () =>
      this.#stop?.(new DeviceError('The worker stopped, most likely for lack of memory.'));
    const start = wrap<typeof startOwnWorker>(worker);
    const { source, close } = openOwnSource(method);
    const { backend } = machine.computeFor(DEFAULT_MODEL);
    try {
      const remote = await guard(start(source, { modelsUrl: MODELS_URL, backend }));
      await work(remote, guard);
    } catch (error) {
      this.stopped = error instanceof CancelledError;
      this.error = this.stopped ? undefined : messageOf(error);
    } finally {
      worker.terminate();
      close();
      this.progress = undefined;
    }
  }

  async #evaluate(
    id: string,
    settings: OwnSettings,
    remote: Remote<OwnWorker>,
    guard: Guard,
  ): Promise<void> {
    const start = performance.now();
    const handle = await guard(remote.openRun(id, settings));
    const opened = await guard(handle.opened);
    const { samples } = opened;
    await runStore.create(id, opened);
    const evaluate = async (worker: Remote<RunHandle>, sample: number): Promise<void> => {
      const label = `Sample ${sample + 1} of ${samples}`;
      this.progress = { label, share: sample / samples };
      const report = proxy(({ share }: SampleProgress) => {
        if (this.progress?.label === label) this.progress.share = (sample + share) / samples;
      });
      const { timed: _timed, ...result } = await guard(worker.evaluate(sample, report));
      await runStore.update(id, { seconds: (performance.now() - start) / 1000 }, result);
      this.run = id;
    };
    try {
      await scheduleSamples({ samples: range(samples), workers: 1, open: () => handle, evaluate });
      await runStore.conclude(id);
      await runStore.update(id, { state: 'done' });
    } catch (error) {
      const state = error instanceof CancelledError ? 'cancelled' : 'failed';
      await (this.run ? runStore.update(id, { state }) : runStore.remove(id));
      throw error;
    }
  }

  evaluate(method: OwnMethod, settings: OwnSettings): Promise<void> {
    const id = freshId();
    return this.#withWorker(method, (remote, guard) =>
      withTabLock(id, () => this.#evaluate(id, settings, remote, guard)),
    );
  }

  check(method: OwnMethod, { pictures }: OwnSettings): Promise<void> {
    const report = proxy((share: number) => {
      if (this.progress) this.progress = { label: 'Checking', share };
    });
    return this.#withWorker(method, async (remote, guard) => {
      this.findings = await guard(remote.check(pictures, report));
    });
  }

  /** Offers the method's watermarks on the pages that work on single pictures. */
  offer(method: OwnMethod): Promise<void> {
    return this.#withWorker(method, async (remote, guard) =>
      ownPlugin.offer(method, await guard(remote.watermarks())),
    );
  }

  cancel(): void {
    this.#stop?.(new CancelledError());
  }
}

export const ownJob = new OwnJob();
