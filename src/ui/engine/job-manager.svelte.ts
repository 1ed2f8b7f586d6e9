import { messageOf } from '../../core/errors.ts';
import { formatList } from '../../core/formats/display.ts';
import type { Shard } from '../../evaluation/runs/run.ts';
import type { StoredRun } from '../../lab/stored-run.ts';
import { route } from '../route.svelte.ts';
import { experimentService, runStore } from './background.ts';
import { freshId } from '../state/storage.ts';
import type { Job } from './job.svelte.ts';
import { keepStorage } from './preferences.ts';
import { withTabLock } from './tab-lock.ts';
import { closeWorkersWhenIdle, keepWorkers } from './worker-pool.ts';

/** Someone else's run lacks their secrets, and must start no download unasked. */
async function obstacleToImported({ experiment }: StoredRun): Promise<string | undefined> {
  try {
    const { downloads } = await experimentService.forecast(experiment);
    if (downloads.length === 0) return undefined;
    return `This run needs a download of ${formatList(downloads.map(({ title }) => title))}. Press "Use these settings" and run them, which asks first.`;
  } catch (error) {
    return messageOf(error);
  }
}

/** The one job that this tab may have at a time. */
class JobManager {
  job = $state<Job>();
  /** The name of the form that the job was started from, if it is a new run. */
  form = $state<string>();
  /** The run that this tab last began, and the downloads that failed for it. */
  last = $state<{ id: string; failures: string[] }>();
  /** Why the last job could not begin. */
  error = $state<string>();

  async #work(
    { id, experiment, shard }: { id: string; experiment: { model: string }; shard?: Shard },
    stored?: StoredRun,
    onStored?: (id: string) => void,
  ): Promise<boolean> {
    // The first screen does without this code.
    const loaded = await import('./job.svelte.ts').catch(() => undefined);
    if (!loaded) this.error = 'The run could not be loaded. Check the connection, and reload.';
    if (!loaded || this.job) return true;
    const job = new loaded.Job(id, experiment, shard);
    this.job = job;
    this.error = undefined;
    keepStorage();
    keepWorkers();
    const show = (): void => {
      this.last = { id: job.id, failures: job.failures };
      onStored?.(job.id);
    };
    try {
      return await withTabLock(job.id, () => job.run(stored, show));
    } catch (error) {
      this.error = messageOf(error);
      return true;
    } finally {
      this.job = undefined;
      this.form = undefined;
      closeWorkersWhenIdle();
    }
  }

  /** `onStored` gets the run's id as soon as there is a run to show. */
  async start(
    experiment: { model: string },
    form: string,
    onStored: (id: string) => void,
  ): Promise<void> {
    if (this.job) return;
    this.form = form;
    await this.#work({ id: freshId(), experiment }, undefined, onStored);
  }

  async startShard(id: string, experiment: { model: string }, shard: Shard): Promise<void> {
    if (!(await this.#work({ id, experiment, shard })))
      this.error = 'Another tab is working on this shard. Follow it there, or close that tab.';
  }

  async resume(stored: StoredRun): Promise<void> {
    if (stored.origin) {
      this.error = await obstacleToImported(stored);
      if (this.error) return;
    }
    const began = await this.#work(stored, stored);
    if (!began)
      this.error = 'Another tab is working on this run. Follow it there, or close that tab.';
  }

  /** Continues the newest run that a reload or a closed tab cut off. */
  async recover(): Promise<void> {
    const cut = (await runStore.list()).find(({ state }) => state === 'running');
    if (!cut) return;
    // A plugin's code runs only when the user asks for it.
    if (cut.experiment.plugins)
      await withTabLock(cut.id, () => runStore.update(cut.id, { state: 'cancelled' }));
    else
      await this.#work(cut, cut, (id) => {
        if (route.page === 'lab' && !route.id) route.go('lab', id);
      });
  }
}

export const jobManager = new JobManager();
