import { InputError } from '../../core/errors.ts';
import type { StageStore } from '../../core/host/platform.ts';
import { mean, standardDeviation } from '../../core/math/numbers.ts';
import { floatsOf } from '../../core/math/tensor.ts';
import { mapSeries } from '../../core/queue.ts';
import type { GroupMetric } from '../../metrics/metric.ts';
import { metrics } from '../../metrics/registry.ts';
import { bySeed, type QualityRecord, type SampleRecord, usedRecords } from './records.ts';

export type GroupResult = QualityRecord & {
  /** How many prompts or files were measured. */
  n: number;
  /** With several seeds: the standard deviation of `marked` between them. */
  marked_sd?: number;
};

type Keys = NonNullable<QualityRecord['features']>;

async function measureOneSeed(
  records: readonly SampleRecord[],
  store: Pick<StageStore, 'get'>,
): Promise<GroupResult[]> {
  const vectorsOf = (keys: (string | undefined)[]): Promise<Float32Array[]> =>
    mapSeries(
      keys.filter((key) => key !== undefined),
      async (key) => {
        const stored = await store.get(key);
        if (stored) return floatsOf(stored);
        throw new InputError(
          "its stored features are gone. Run the experiment again, or merge each shard's whole folder or ZIP file.",
        );
      },
    );
  // The unmarked side is the same for every watermark.
  const known = new Map<string, number>();
  async function valueOf(
    metric: GroupMetric,
    all: Keys[],
    side: 'marked' | 'unmarked',
  ): Promise<number | null> {
    if (all.every((keys) => keys[side] === keys.reference)) return null;
    const name = `${metric.name} ${all[0][side]}`;
    const value =
      known.get(name) ??
      metric.measure(
        await vectorsOf(all.map((keys) => keys[side])),
        await vectorsOf(all.map((keys) => keys.reference)),
      );
    known.set(name, value);
    return value;
  }

  const results: GroupResult[] = [];
  for (const [index, { watermark, metric: name }] of (records.at(0)?.quality ?? []).entries()) {
    const all = records.flatMap(({ quality }) => quality[index].features ?? []);
    if (all.length === 0) continue;
    const metric = metrics.get(name) as GroupMetric;
    const blank = { watermark, metric: name, marked: null, unmarked: null, n: all.length };
    try {
      results.push({
        ...blank,
        marked: await valueOf(metric, all, 'marked'),
        unmarked: await valueOf(metric, all, 'unmarked'),
      });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      results.push({ ...blank, reason: `${name}: ${error.message}` });
    }
  }
  return results;
}

type Side = 'marked' | 'unmarked';

export function valuesOn(side: Side, rows: readonly QualityRecord[]): number[] {
  return rows.flatMap((row) => row[side] ?? []);
}

/** Each side's mean over the rows that have a value, or null if none has. */
export function meansOfSides(rows: readonly QualityRecord[]): Pick<QualityRecord, Side> {
  const meanOn = (side: Side): number | null => {
    const values = valuesOn(side, rows);
    return values.length > 0 ? mean(values) : null;
  };
  return { marked: meanOn('marked'), unmarked: meanOn('unmarked') };
}

/** The mean of one row over the seeds that have a value, with its spread. */
export function meanOverSeeds(rows: readonly GroupResult[]): GroupResult {
  if (rows.length === 1) return rows[0];
  const marked = valuesOn('marked', rows);
  const marked_sd = standardDeviation(marked);
  return {
    ...rows[0],
    ...meansOfSides(rows),
    n: Math.max(...rows.map(({ n }) => n)),
    ...(marked.length > 1 && Number.isFinite(marked_sd) && { marked_sd }),
  };
}

/**
 * FID and its kin, from the vectors that the samples have left in the store. Each seed is measured alone,
 * since a picture that comes several times would bias them.
 */
export async function measureGroups(
  records: readonly SampleRecord[],
  store: Pick<StageStore, 'get'>,
): Promise<GroupResult[]> {
  const seeds = await mapSeries(bySeed(usedRecords(records)), (own) => measureOneSeed(own, store));
  const all = seeds.flat();
  return (seeds.at(0) ?? []).map(({ watermark, metric }) =>
    meanOverSeeds(all.filter((row) => row.watermark === watermark && row.metric === metric)),
  );
}
