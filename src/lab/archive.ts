import { InputError } from '../core/errors.ts';
import type { Platform } from '../core/platform.ts';
import { toJson } from '../core/text.ts';
import { addWork, CLEAN, noWork, type SampleRecord, type Work } from '../evaluation/records.ts';
import { type ChartData, chartData } from '../evaluation/report/charts.ts';
import { type OutputName, renderOutput } from '../evaluation/report/outputs.ts';
import { attackedPicture } from '../evaluation/report/pictures.ts';
import { buildReport, type Report } from '../evaluation/report/report.ts';
import { publicExperiment, type Run } from '../evaluation/run.ts';
import { database, pairsOf, write } from '../platform/browser/database.ts';
import { readStage, releaseStages } from '../platform/browser/stage-store.ts';
import type { OpenedRun } from './lane.ts';

export type RunState = 'running' | 'paused' | 'cancelled' | 'failed' | 'done';

/** A run as the browser keeps it. Its experiment holds the secrets, so that it can continue. */
export interface StoredRun extends OpenedRun {
  version: 1;
  id: string;
  /** Milliseconds since 1970. */
  created: number;
  state: RunState;
  error?: string;
  samplesDone: number;
  /** Time spent running. */
  seconds: number;
  work: Work;
}

export interface RunView {
  run: StoredRun;
  report: Report;
  charts: ChartData[];
}

export type ExportName = OutputName | 'experiment.json';

const TYPES: Record<string, string> = {
  csv: 'text/csv',
  json: 'application/json',
  html: 'text/html',
};

/** Past and present runs, in IndexedDB. */
export class Archive {
  readonly #platform: () => Promise<Platform>;
  /** The records of the run last looked at. */
  #recent?: { id: string; records: SampleRecord[] };

  constructor(platform: () => Promise<Platform>) {
    this.#platform = platform;
  }

  async list(): Promise<StoredRun[]> {
    const runs = (await (await database()).getAll('runs')) as StoredRun[];
    return runs.sort((a, b) => b.created - a.created);
  }

  async get(id: string): Promise<StoredRun> {
    const run = await (await database()).get('runs', id);
    if (run) return run as StoredRun;
    throw new InputError(
      'This browser has no such run. It was deleted, or made in another browser.',
    );
  }

  async create(id: string, opened: OpenedRun): Promise<void> {
    const run: StoredRun = {
      version: 1,
      id,
      created: Date.now(),
      state: 'running',
      samplesDone: 0,
      seconds: 0,
      work: noWork(),
      ...opened,
    };
    await write((stores) => stores.put('runs', run));
  }

  /** Changes a run, and saves a finished sample with it or not at all. */
  async update(
    id: string,
    changes: Partial<StoredRun>,
    added: { record?: SampleRecord; work?: Work } = {},
  ): Promise<void> {
    const { record, work = noWork() } = added;
    await write(async (stores) => {
      const transaction = stores.transaction(['runs', 'samples'], 'readwrite');
      const [runs, samples] = [transaction.objectStore('runs'), transaction.objectStore('samples')];
      const old = (await runs.get(id)) as StoredRun | undefined;
      if (!old) return;
      const isNew = record !== undefined && (await samples.count([id, record.sample])) === 0;
      const run: StoredRun = {
        ...old,
        ...changes,
        samplesDone: old.samplesDone + Number(isNew),
        work: addWork(old.work, work),
      };
      await Promise.all([
        isNew && samples.put(record, [id, record.sample]),
        runs.put(run),
        transaction.done,
      ]);
      if (isNew && this.#recent?.id === id) this.#recent.records.push(record);
    });
  }

  async remove(id: string): Promise<void> {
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

  /** The records of samples `first` to `last`, both included. */
  async samples(id: string, first: number, last: number): Promise<SampleRecord[]> {
    return (await (
      await database()
    ).getAll('samples', IDBKeyRange.bound([id, first], [id, last]))) as SampleRecord[];
  }

  async #whole(stored: StoredRun): Promise<Run> {
    const { id, samplesDone } = stored;
    if (this.#recent?.id !== id || this.#recent.records.length !== samplesDone) {
      this.#recent = { id, records: await this.samples(id, 0, Infinity) };
    }
    const records = this.#recent.records.toSorted((a, b) => a.sample - b.sample);
    return { ...stored, experiment: publicExperiment(stored.experiment), records };
  }

  async view(id: string): Promise<RunView> {
    const run = await this.get(id);
    const whole = await this.#whole(run);
    return { run, report: buildReport(whole), charts: chartData(whole) };
  }

  /** A PNG of what the detector saw. */
  async picture(
    id: string,
    key: string,
    sample: number,
    attack: string,
  ): Promise<Blob | undefined> {
    const toBlob = (png?: Uint8Array): Blob | undefined =>
      png && new Blob([png.slice()], { type: 'image/png' });
    if (attack === CLEAN) return toBlob(await readStage(key));
    const [{ experiment }, platform] = [await this.get(id), await this.#platform()];
    const image = await attackedPicture(
      { key, sample, attack },
      experiment,
      { get: readStage },
      platform,
    );
    return toBlob(image && (await platform.codecs.encodePng(image)));
  }

  async export(id: string, name: ExportName): Promise<Blob> {
    const run = await this.get(id);
    const text =
      name === 'experiment.json'
        ? toJson(run.experiment)
        : await renderOutput(
            name,
            await this.#whole(run),
            { get: readStage },
            await this.#platform(),
          );
    return new Blob([text], { type: TYPES[name.split('.')[1]] });
  }
}
