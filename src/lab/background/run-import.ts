/** Brings run files into the browser. Shards of one run go into one stored run, which grows as more arrive. */

import { InputError } from '../../core/errors.ts';
import { hashOf, sameJson } from '../../core/formats/hash.ts';
import { LIMITS } from '../../core/limits.ts';
import type { OnProgress } from '../../core/progress.ts';
import { featureKeys, pictureKeys } from '../../evaluation/runs/bundle.ts';
import { findRuns, type FoundRun, type GivenFile } from '../../evaluation/runs/find-runs.ts';
import { isFinished, joinShards, mismatchOf } from '../../evaluation/runs/merge.ts';
import type { SampleRecord } from '../../evaluation/runs/records.ts';
import type { SavedShard } from '../../evaluation/runs/run-file.ts';
import { formatShard, partialCoverage, shardCountOf } from '../../evaluation/runs/shards.ts';
import { databaseStore } from '../../platform/browser/stage-store.ts';
import { bytesOfFile, type PickedFile } from '../files.ts';
import type { OpenedRun, StoredRun } from '../stored-run.ts';
import type { RunStore } from './run-store.ts';

export interface ImportOutcome {
  /** The runs that were imported as they are. */
  imported: string[];
  /** The merged runs that got shards, or had them already. */
  merged: string[];
  /** How many files added samples to those. */
  added: number;
  notes: string[];
  /** Of the files that could not be read. The others are imported all the same. */
  errors: string[];
}

/** Only shards that can be merged share it. */
function mergedId(
  run: Pick<StoredRun, 'identity' | 'environment' | 'samples' | 'shard' | 'shard_count'>,
): string {
  const parts = [run.identity, run.environment.tidemark, run.samples, shardCountOf(run)];
  return `merged-${hashOf(parts).slice(0, 16)}`;
}

function headingOf(run: SavedShard): OpenedRun & Partial<StoredRun> {
  const { experiment, environment, identity, samples, skipped, input_notes, work, groups } = run;
  return {
    experiment,
    environment,
    identity,
    samples,
    skipped,
    input_notes,
    work,
    groups,
    origin: 'imported',
  };
}

/** One drop of files. */
export class RunImport {
  readonly #runStore: RunStore;
  readonly #step: OnProgress;
  readonly #outcome: ImportOutcome = { imported: [], merged: [], added: 0, notes: [], errors: [] };
  /** For each merged run that this import began, the file that it began with. */
  readonly #begun = new Map<string, string>();

  constructor(runStore: RunStore, step: OnProgress) {
    this.#runStore = runStore;
    this.#step = step;
  }

  /** Stores what the run `id` lacks of the records' pictures and feature vectors. */
  async #copyStages(id: string, { name, store }: FoundRun, records: SampleRecord[]): Promise<void> {
    const target = databaseStore(id);
    const pictures = new Set(pictureKeys(records));
    const keys = [...featureKeys(records), ...pictures];
    for (const [index, key] of keys.entries()) {
      const bytes = (await target.get(`${id}/${key}`)) ? undefined : await store.get(key);
      if (bytes) await target.put(`${id}/${key}`, bytes, pictures.has(key));
      await this.#step(index / keys.length, `Importing ${name}`);
    }
  }

  /** A failed or cancelled one leaves nothing. */
  async #create(id: string, found: FoundRun, fields: Partial<StoredRun>): Promise<void> {
    const { run } = found;
    try {
      await this.#copyStages(id, found, run.records);
      await this.#runStore.create(id, { ...headingOf(run), ...fields }, run.records);
    } catch (error) {
      await this.#runStore.remove(id);
      throw error;
    }
  }

  async #merge(found: FoundRun): Promise<void> {
    const { name, run } = found;
    const id = mergedId(run);
    const earlier = (await this.#runStore.find(id)) && (await this.#runStore.whole(id));
    const joined = joinShards([
      ...(earlier ? [['the merged run', earlier] as const] : []),
      [name, run],
    ]);
    const known = new Map(earlier?.records.map((record) => [record.sample, record]));
    const fresh = run.records.filter(({ sample }) => !known.has(sample));
    if (earlier) {
      // A second copy may bring the pictures that the first came without.
      const same = run.records.filter((record) => sameJson(record, known.get(record.sample)));
      await this.#copyStages(id, found, [...fresh, ...same]);
      if (fresh.length > 0)
        await this.#runStore.addSamples(id, { environment: joined.environment }, fresh);
      else this.#noteRepeat(found, same.length === run.records.length);
    } else {
      const { shard_count } = joined;
      await this.#create(id, { ...found, run: joined }, { state: 'cancelled', shard_count });
      this.#begun.set(id, name);
    }
    if (fresh.length > 0) this.#outcome.added++;
    if (!this.#outcome.merged.includes(id)) this.#outcome.merged.push(id);
  }

  #noteRepeat({ name, run }: FoundRun, isSame: boolean): void {
    const what =
      run.shard.count > 1
        ? `is shard ${formatShard(run.shard)}, which was`
        : 'holds shards that were';
    this.#outcome.notes.push(
      `${name} ${what} merged already. ${isSame ? 'It counts once.' : 'Its results differ from the first copy, which is kept.'}`,
    );
  }

  async #take(id: string, found: FoundRun): Promise<void> {
    const { name, run } = found;
    const isShard = run.shard.count > 1;
    if (isShard && run.shard.index >= run.samples)
      return void this.#outcome.notes.push(`${name} has no samples, so no merge needs it.`);
    const isPartialMerge = !run.experiment.table && partialCoverage(run);
    if (isShard ? isFinished(run) : isPartialMerge) return this.#merge(found);
    const state = run.records.length < run.samples && !run.experiment.table ? 'cancelled' : 'done';
    await this.#create(id, found, { state, ...(isShard && { shard: run.shard }) });
    this.#outcome.imported.push(id);
    if (isShard)
      this.#outcome.notes.push(
        `${name} is not finished, so it was not merged. Ask for its file again when it is, or open it below and press Continue.`,
      );
  }

  async #mergeStored({ id, shard }: StoredRun): Promise<void> {
    await this.#merge({
      name: `this browser's shard ${shard && formatShard(shard)}`,
      run: await this.#runStore.whole(id),
      store: await this.#runStore.picturesOf(id),
    });
  }

  /** Shards that were computed here need no file. */
  async #addOwnShards(): Promise<void> {
    for (const run of await this.#runStore.list()) {
      if (!run.shard || run.state !== 'done') continue;
      const id = mergedId(run);
      if (!this.#outcome.merged.includes(id)) continue;
      if ((await this.#runStore.missingShards(id)).includes(run.shard.index))
        await this.#mergeStored(run);
    }
  }

  /** If a shard starts a new merge while an earlier merge lacks shards, it was probably meant for the earlier one. */
  async #noteStrangers(): Promise<void> {
    const [main, ...others] = (await this.#runStore.list())
      .filter(
        (run) => run.shard_count && (run.state !== 'done' || this.#outcome.merged.includes(run.id)),
      )
      .sort(
        (a, b) =>
          Number(this.#begun.has(a.id)) - Number(this.#begun.has(b.id)) ||
          b.samplesDone - a.samplesDone,
      );
    for (const run of others) {
      const name = this.#begun.get(run.id);
      const mainName = this.#begun.get(main.id) ?? 'the shards that were here before';
      const mismatch = name && mismatchOf([name, run], [mainName, main]);
      if (mismatch) this.#outcome.notes.push(`${mismatch} Until then it is kept apart.`);
    }
  }

  async #conclude(): Promise<ImportOutcome> {
    await this.#addOwnShards();
    for (const { id, shard_count, state, samples, samplesDone } of await this.#runStore.list()) {
      // An import that was cancelled may have left a merge with all its samples, but unmeasured.
      const isDue = state === 'cancelled' || this.#outcome.merged.includes(id);
      if (!shard_count || samplesDone < samples || !isDue) continue;
      await this.#step(0, 'Measuring the whole run');
      await this.#runStore.conclude(id);
      await this.#runStore.update(id, { state: 'done', error: undefined });
    }
    await this.#noteStrangers();
    return this.#outcome;
  }

  /** `id` is that of the first run that is imported as it is. A cancelled import keeps the files that it finished. */
  async files(id: string, picked: readonly PickedFile[]): Promise<ImportOutcome> {
    const { imported, errors } = this.#outcome;
    const files = picked.map(([path, file]): GivenFile => [
      path,
      () => bytesOfFile(file, LIMITS.zipBytes),
    ]);
    for await (const found of findRuns(files)) {
      try {
        if (found instanceof InputError) throw found;
        await this.#take(imported.length > 0 ? `${id}-${imported.length}` : id, found);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        errors.push(error.message);
      }
    }
    return this.#conclude();
  }

  /** Merges a shard that this browser has finished, and gives the id of the merged run. */
  async storedShard(id: string): Promise<string> {
    await this.#mergeStored(await this.#runStore.get(id));
    return (await this.#conclude()).merged[0];
  }
}
