import { InputError } from '../../core/errors.ts';
import { formatList } from '../../core/formats/display.ts';
import { sameJson } from '../../core/formats/hash.ts';
import { joinEnvironments } from './environment.ts';
import { noWork, type SampleRecord } from './records.ts';
import type { SavedShard } from './run-file.ts';
import { WHOLE } from './run.ts';
import { samplesOfShard } from './scheduler.ts';
import { formatShard, partialCoverage, shardCountOf } from './shards.ts';

/** A shard, or a merge of some, with a name for messages. */
export type NamedShard = readonly [name: string, shard: SavedShard];

type Heading = Pick<SavedShard, 'experiment' | 'environment' | 'samples'> &
  Partial<Pick<SavedShard, 'identity' | 'shard' | 'shard_count'>>;

/** What a user would change to make two experiments one. Paths are left out, as they are from the identity. */
const COMPARED: Record<string, (run: Heading) => unknown> = {
  seed: ({ experiment }) => [experiment.seed, experiment.seeds, experiment.vary_keys],
  'number of samples': ({ samples }) => samples,
  'model weights': ({ environment }) => environment.model_identity,
  pictures: ({ environment }) => environment.pictures_identity,
  'watermarks or their keys': ({ experiment }) => experiment.watermarks,
  attacks: ({ experiment }) => [experiment.attacks, experiment.searches],
  metrics: ({ experiment }) => [experiment.metrics, experiment.quality],
  'settings of generation': ({ experiment }) => experiment.generation,
  'settings of detection': ({ experiment }) => experiment.detection,
};

/** Why two shards cannot be merged, if they cannot. */
export function mismatchOf(
  [name, run]: readonly [string, Heading],
  [otherName, other]: readonly [string, Heading],
): string | undefined {
  if (run.environment.tidemark !== other.environment.tidemark)
    return `${name} is from Tidemark ${run.environment.tidemark}, but ${otherName} is from ${other.environment.tidemark}. Run the older one again: its stored work is reused.`;
  if (run.identity !== other.identity || run.samples !== other.samples) {
    const differing = Object.keys(COMPARED).filter(
      (part) => !sameJson(COMPARED[part](run), COMPARED[part](other)),
    );
    const parts = formatList(differing) || 'prompts, photos, helper networks, codecs or plugins';
    return `${name} is from another experiment than ${otherName}: they differ in the ${parts}. Merge shards of one run.`;
  }
  if (shardCountOf(run) !== shardCountOf(other))
    return `${name} is one of ${shardCountOf(run)} shards, but ${otherName} is one of ${shardCountOf(other)}. Merge shards of one run.`;
  return undefined;
}

export function isFinished({ shard, shard_count, samples, records }: SavedShard): boolean {
  return shard_count !== undefined || records.length >= samplesOfShard(samples, shard).length;
}

function checkSamples([name, { shard, samples, records }]: NamedShard): void {
  const own = new Set(samplesOfShard(samples, shard));
  const stray = records.find(({ sample }) => !own.delete(sample));
  if (stray)
    throw new InputError(
      `${name} is damaged: sample ${stray.sample} is repeated, or is not one of its own. Export it again.`,
    );
}

/**
 * Joins any shards of one run, even if others are missing. Of a sample that comes twice, the first
 * is kept. Group metrics must be measured again.
 */
export function joinShards(shards: readonly NamedShard[]): SavedShard {
  const [, first] = shards[0];
  const records = new Map<number, SampleRecord>();
  for (const named of shards) {
    const [name, shard] = named;
    if (!isFinished(shard))
      throw new InputError(`${name} is not finished. Run it to its end first.`);
    const mismatch = mismatchOf(named, shards[0]);
    if (mismatch) throw new InputError(mismatch);
    checkSamples(named);
    for (const record of shard.records)
      if (!records.has(record.sample)) records.set(record.sample, record);
  }
  return {
    ...first,
    environment: joinEnvironments(shards.map(([, { environment }]) => environment)),
    shard: WHOLE,
    shard_count: shardCountOf(first),
    records: [...records.values()].sort((a, b) => a.sample - b.sample),
    groups: undefined,
    stage_seconds: undefined,
    work: noWork(),
  };
}

/** Joins all the shards of one run, each given once. Group metrics must be measured again. */
export function mergeShards(shards: readonly NamedShard[]): SavedShard {
  const merged = joinShards(shards);
  const count = shardCountOf(merged);
  const owners = new Map<number, string>();
  for (const [name, { records }] of shards) {
    for (const index of new Set(records.map(({ sample }) => sample % count))) {
      if (owners.has(index))
        throw new InputError(
          `${name} and ${owners.get(index)} are both shard ${formatShard({ index, count })}. Leave one out.`,
        );
      owners.set(index, name);
    }
  }
  const missing = partialCoverage(merged)?.missing_shards.map((index) =>
    formatShard({ index, count }),
  );
  if (missing) {
    throw new InputError(
      `missing shard ${missing.slice(0, 20).join(', ')}. Run with --shard ${missing[0]} and add its folder.`,
    );
  }
  return merged;
}
