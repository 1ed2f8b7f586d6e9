import { someStep } from '../../attacks/chain.ts';
import { InputError } from '../../core/errors.ts';
import type { StageStore } from '../../core/host/platform.ts';
import type { Seconds } from '../../core/stopwatch.ts';
import { type Experiment, stepsOf } from '../../evaluation/experiment/experiment.ts';
import { groupScores, scoresOf } from '../../evaluation/report/groups.ts';
import { joinEnvironments } from '../../evaluation/runs/environment.ts';
import { measureGroups } from '../../evaluation/runs/group-metrics.ts';
import { addEffort, noWork, type SampleRecord, type Work } from '../../evaluation/runs/records.ts';
import type { SavedShard } from '../../evaluation/runs/run-file.ts';
import { publicExperiment, WHOLE } from '../../evaluation/runs/run.ts';
import { missingShards, shardCountOf } from '../../evaluation/runs/shards.ts';
import { withCleanCondition } from '../../evaluation/runs/table-run.ts';
import { database, pairsOf, write } from '../../platform/browser/database.ts';
import { readStage, releaseStages } from '../../platform/browser/stage-store.ts';
import type { OpenedRun } from '../stored-run.ts';
import type { StoredRun } from '../stored-run.ts';
import { type Extremes, qualityCases, scoreCases } from './cases.ts';
import { RECORDED_RUNS } from './example-id.ts';
import { Example } from './example.ts';
import { type RunView, viewOf } from './run-view.ts';

function wasCorrectedSinceFirstRelease(experiment: Experiment): boolean {
  const corrected = ['DiffusionPurification', 'Rinsing', 'AverageRemoval'];
  const windDrawsExtras =
    experiment.watermarks.some(({ algorithm_name }) => algorithm_name === 'WIND') &&
    (experiment.metrics.includes('LPIPSDiversity') || someStep(stepsOf(experiment), 'learns'));
  return windDrawsExtras || stepsOf(experiment).some(({ name }) => corrected.includes(name));
}

/** Past and present runs, in IndexedDB. */
export class RunStore {
  readonly #examples: Map<string, Example>;
  /** The records of the run last looked at. */
  #recent?: { id: string; records: SampleRecord[] };

  /** `site` is the address under which the recorded runs lie. */
  constructor(site: string) {
    this.#examples = new Map([...RECORDED_RUNS.keys()].map((id) => [id, new Example(site, id)]));
  }

  async list(): Promise<StoredRun[]> {
    const runs = (await (await database()).getAll('runs')) as StoredRun[];
    return runs.sort((a, b) => b.created - a.created);
  }

  async find(id: string): Promise<StoredRun | undefined> {
    return (await (await database()).get('runs', id)) as StoredRun | undefined;
  }

  async get(id: string): Promise<StoredRun> {
    const example = this.#examples.get(id);
    if (example) return (await example.load()).run;
    const run = await this.find(id);
    if (run) return run;
    throw new InputError(
      'This browser has no such run. It was deleted, or made in another browser.',
    );
  }

  async create(
    id: string,
    opened: OpenedRun & Partial<StoredRun>,
    records: SampleRecord[] = [],
  ): Promise<void> {
    const run: StoredRun = {
      version: 1,
      id,
      created: Date.now(),
      state: 'running',
      samplesDone: records.length,
      seconds: 0,
      work: noWork(),
      ...opened,
    };
    await write((stores) => {
      const transaction = stores.transaction(['runs', 'samples'], 'readwrite');
      const samples = transaction.objectStore('samples');
      return Promise.all([
        ...records.map((record) => samples.put(record, [id, record.sample])),
        transaction.objectStore('runs').put(run),
        transaction.done,
      ]);
    });
  }

  /** Changes a run, and saves a finished sample with it or not at all. */
  async update(
    id: string,
    changes: Partial<StoredRun>,
    added: { record?: SampleRecord; work?: Work; stage_seconds?: Seconds } = {},
  ): Promise<void> {
    const { record, work = noWork() } = added;
    await write(async (stores) => {
      const transaction = stores.transaction(['runs', 'samples'], 'readwrite');
      const runs = transaction.objectStore('runs');
      const samples = transaction.objectStore('samples');
      const old = (await runs.get(id)) as StoredRun | undefined;
      if (!old) return;
      const isNew = record !== undefined && (await samples.count([id, record.sample])) === 0;
      const run: StoredRun = {
        ...old,
        ...changes,
        samplesDone: old.samplesDone + Number(isNew),
        ...addEffort(old, { work, stage_seconds: added.stage_seconds }),
      };
      await Promise.all([
        isNew && samples.put(record, [id, record.sample]),
        runs.put(run),
        transaction.done,
      ]);
      if (isNew && this.#recent?.id === id) this.#recent.records.push(record);
    });
  }

  /** Changes a run, and saves the samples of a shard with it or not at all. */
  async addSamples(
    id: string,
    changes: Partial<StoredRun>,
    records: SampleRecord[],
  ): Promise<void> {
    await write(async (stores) => {
      const transaction = stores.transaction(['runs', 'samples'], 'readwrite');
      const runs = transaction.objectStore('runs');
      const samples = transaction.objectStore('samples');
      const save = async (): Promise<void> => {
        const old = (await runs.get(id)) as StoredRun | undefined;
        if (!old) return;
        await Promise.all(records.map((record) => samples.put(record, [id, record.sample])));
        const run: StoredRun = {
          ...old,
          ...changes,
          samplesDone: await samples.count(pairsOf(id)),
        };
        await runs.put(run);
      };
      await Promise.all([save(), transaction.done]);
    });
    if (this.#recent?.id === id) this.#recent.records = this.#recent.records.concat(records);
  }

  /**
   * Takes a run up again in `opened`. If its finished samples would now come out differently, they
   * are computed again from their stored stages, so that one run never holds both kinds.
   */
  async resume(id: string, opened: OpenedRun): Promise<void> {
    const stored = await this.get(id);
    const hasChanged = stored.identity
      ? stored.identity !== opened.identity
      : wasCorrectedSinceFirstRelease(stored.experiment);
    if (stored.origin && stored.identity !== opened.identity)
      throw new InputError(
        'The rest of this imported run would not be computed here as its first samples were. Press "Use these settings" to run all of it.',
      );
    // An imported run's report says if its samples mix precisions.
    const outdated = !stored.origin && (hasChanged || stored.precisionKey !== opened.precisionKey);
    if (outdated) {
      this.#recent = undefined;
      const transaction = (await database()).transaction(['runs', 'samples'], 'readwrite');
      const emptied: StoredRun = { ...stored, ...opened, samplesDone: 0 };
      await Promise.all([
        transaction.objectStore('samples').delete(pairsOf(id)),
        transaction.objectStore('runs').put(emptied),
        transaction.done,
      ]);
    }
    const earlier = outdated || stored.samplesDone === 0 ? [] : [stored.environment];
    const environment = joinEnvironments([...earlier, opened.environment]);
    await this.update(id, { state: 'running', error: undefined, environment });
  }

  async remove(id: string): Promise<void> {
    // A shard or a merge may come back under the same id.
    if (this.#recent?.id === id) this.#recent = undefined;
    await releaseStages(id);
    const transaction = (await database()).transaction(['runs', 'samples'], 'readwrite');
    await Promise.all([
      transaction.objectStore('samples').delete(pairsOf(id)),
      transaction.objectStore('runs').delete(id),
      transaction.done,
    ]);
  }

  async finishedSamples(id: string): Promise<number[]> {
    return (await (await database()).getAllKeys('samples', pairsOf(id))).map(
      ([, sample]) => sample,
    );
  }

  /** Of a merged run. */
  async missingShards(id: string): Promise<number[]> {
    const run = await this.get(id);
    return missingShards(await this.finishedSamples(id), run.samples, shardCountOf(run));
  }

  /** The records of samples `first` to `last`, both included. */
  async samples(id: string, first: number, last: number): Promise<SampleRecord[]> {
    const example = this.#examples.get(id);
    if (example) return (await example.load()).records.slice(first, last + 1);
    return (await (
      await database()
    ).getAll('samples', IDBKeyRange.bound([id, first], [id, last]))) as SampleRecord[];
  }

  /** The run with its samples, and without its secrets. */
  async whole(id: string): Promise<SavedShard> {
    const stored = await this.get(id);
    if (this.#recent?.id !== id || this.#recent.records.length !== stored.samplesDone) {
      this.#recent = { id, records: await this.samples(id, 0, Infinity) };
    }
    const records = this.#recent.records.toSorted((a, b) => a.sample - b.sample);
    return {
      ...stored,
      shard: stored.shard ?? WHOLE,
      identity: stored.identity ?? id,
      experiment: publicExperiment(stored.experiment),
      records: stored.experiment.table ? withCleanCondition(records) : records,
    };
  }

  /** Where a run's pictures and feature vectors are. Those of an imported run stand apart, so that no other run can take them for its own. */
  async picturesOf(id: string): Promise<Pick<StageStore, 'get'>> {
    const { origin } = await this.get(id);
    const example = this.#examples.get(id);
    if (example) return { get: (key) => example.picture(key) ?? readStage(key) };
    // An imported run that was continued here has pictures of both kinds.
    return { get: async (key) => (origin && (await readStage(`${id}/${key}`))) || readStage(key) };
  }

  /** Measures what needs all the samples. */
  async conclude(id: string): Promise<void> {
    await this.update(id, {
      groups: await measureGroups((await this.whole(id)).records, await this.picturesOf(id)),
    });
  }

  async view(id: string): Promise<RunView> {
    return viewOf(await this.get(id), await this.whole(id));
  }

  /** The samples that have pictures, and the labels that their columns go with. */
  async #pictured(id: string): Promise<[records: SampleRecord[], labels: string[]]> {
    const { records, experiment } = await this.whole(id);
    const { pictured } = await this.get(id);
    return [records.slice(0, pictured), experiment.watermarks.map(({ label }) => label)];
  }

  async scoreCases(
    id: string,
    watermark: string,
    attack: string,
  ): Promise<Record<'marked' | 'unmarked', Extremes>> {
    return scoreCases(...(await this.#pictured(id)), watermark, attack);
  }

  async qualityCases(id: string, watermark: string, metric: string): Promise<Extremes> {
    return qualityCases(...(await this.#pictured(id)), watermark, metric);
  }

  async scores(
    id: string,
    watermark: string,
    attack: string,
  ): Promise<{ marked: number[]; unmarked: number[] }> {
    const group = groupScores(await this.whole(id)).find(
      (each) => each.watermark === watermark && each.attack === attack,
    );
    return { marked: scoresOf(group?.marked ?? []), unmarked: scoresOf(group?.unmarked ?? []) };
  }
}
