/** Which shards of a run are there, and which are missing. */

import { countOf, formatList } from '../../core/formats/display.ts';
import { range } from '../../core/math/numbers.ts';
import type { Run, Shard } from './run.ts';
import { samplesOfShard } from './scheduler.ts';

const MOST_NAMED = 20;

/** As `--shard` takes it. */
export function formatShard({ index, count }: Shard): string {
  return `${index}/${count}`;
}

/** Such as "shards 1/4 and 3/4". */
export function describeShards(indices: readonly number[], count: number): string {
  const names = indices.slice(0, MOST_NAMED).map((index) => formatShard({ index, count }));
  const more = indices.length > MOST_NAMED ? [`${indices.length - MOST_NAMED} more`] : [];
  return `${indices.length === 1 ? 'shard' : 'shards'} ${formatList([...names, ...more])}`;
}

/** Into how many shards the run was split that this is a shard or a merge of. */
export function shardCountOf({ shard, shard_count }: Pick<Run, 'shard' | 'shard_count'>): number {
  return shard_count ?? shard?.count ?? 1;
}

/** The shards that lack a sample. With more shards than samples, the empty ones are never missing. */
export function missingShards(
  finished: readonly number[],
  samples: number,
  count: number,
): number[] {
  const done = new Set(finished);
  return range(Math.min(count, samples)).filter((index) =>
    samplesOfShard(samples, { index, count }).some((sample) => !done.has(sample)),
  );
}

/** What a shard, or a merge that lacks shards, covers of its run. */
export interface Coverage {
  samples_done: number;
  samples: number;
  shard_count: number;
  missing_shards: number[];
}

/** Undefined for a whole run, and for one that was never split. A shard's table does not say which shard it is. */
export function partialCoverage(run: Run): Coverage | undefined {
  const { records, samples } = run;
  const count = shardCountOf(run);
  const isSplit = count > 1 || run.experiment.table !== undefined;
  if (!isSplit || records.length >= samples) return undefined;
  const finished = records.map(({ sample }) => sample);
  return {
    samples_done: records.length,
    samples,
    shard_count: count,
    missing_shards: count > 1 ? missingShards(finished, samples, count) : [],
  };
}

/** Such as "4 of 6 samples". */
export function coverageText(coverage: Coverage | undefined): string | undefined {
  return (
    coverage &&
    `${coverage.samples_done.toLocaleString('en')} of ${countOf(coverage.samples, 'sample')}`
  );
}

export const PARTIAL_RUN = 'Partial run: ';

/** For a table or a chart, which may be seen without the report. */
export function partialSentence(covered: string): string {
  return `${PARTIAL_RUN}${covered}.`;
}

export function partialNote(run: Run): string | undefined {
  const coverage = partialCoverage(run);
  if (!coverage) return undefined;
  if (run.experiment.table)
    return `The table is part of a run, not the whole: it has ${coverageText(coverage)}.`;
  return run.shard && run.shard.count > 1
    ? `This is shard ${formatShard(run.shard)}, not the whole run. Merge it with the others.`
    : `This is a partial merge, not the whole run: it lacks ${describeShards(coverage.missing_shards, coverage.shard_count)}.`;
}
