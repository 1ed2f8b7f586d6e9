import { InputError } from '../../core/errors.ts';
import { range } from '../../core/math/numbers.ts';
import { joinEnvironments } from './environment.ts';
import { noWork } from './records.ts';
import type { SavedShard } from './run-file.ts';

/** Joins the shards of one run, each with a name for messages. Group metrics must be measured again. */
export function mergeShards(shards: readonly (readonly [name: string, SavedShard])[]): SavedShard {
  const [firstName, first] = shards[0];
  const { count } = first.shard;
  const seen = new Map<number, string>();
  for (const [name, { identity, environment, shard, samples, records }] of shards) {
    if (records.length < Math.ceil((samples - shard.index) / shard.count))
      throw new InputError(`${name} is not finished. Run it to its end first.`);
    if (environment.tidemark !== first.environment.tidemark) {
      throw new InputError(
        `${name} is from Tidemark ${environment.tidemark}, but ${firstName} is from ${first.environment.tidemark}. Run the older one again: its stored work is reused.`,
      );
    }
    if (identity !== first.identity) {
      throw new InputError(
        `${name} is from another experiment than ${firstName}: its settings, keys, model, pictures or helper networks differ. Merge shards of one run.`,
      );
    }
    if (shard.count !== count) {
      throw new InputError(
        `${name} is one of ${shard.count} shards, but ${firstName} is one of ${count}. Merge shards of one run.`,
      );
    }
    if (seen.has(shard.index)) {
      throw new InputError(
        `${name} and ${seen.get(shard.index)} are both shard ${shard.index}/${count}. Leave one out.`,
      );
    }
    seen.set(shard.index, name);
  }
  const missing = range(count)
    .filter((index) => !seen.has(index))
    .map((index) => `${index}/${count}`);
  if (missing.length > 0) {
    throw new InputError(
      `missing shard ${missing.slice(0, 20).join(', ')}. Run with --shard ${missing[0]} and add its folder.`,
    );
  }
  const records = shards.flatMap(([, shard]) => shard.records).sort((a, b) => a.sample - b.sample);
  return {
    ...first,
    environment: joinEnvironments(shards.map(([, { environment }]) => environment)),
    shard: { index: 0, count: 1 },
    records,
    groups: undefined,
    stage_seconds: undefined,
    work: noWork(),
  };
}
