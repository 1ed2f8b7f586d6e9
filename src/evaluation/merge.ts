import { z } from 'zod';
import { InputError } from '../core/errors.ts';
import { range } from '../core/numbers.ts';
import { parseJson } from '../core/text.ts';
import { noWork } from './records.ts';
import type { Run, Shard } from './run.ts';

const SHARD_VERSION = 1;

/** A finished run, or a part of one, as it is saved for merging. */
export interface SavedShard extends Run {
  /** The plan's identity. */
  identity: string;
  shard: Shard;
}

/** JSON lines: a heading, then one sample per line. */
export function writeShard({ records, ...heading }: SavedShard): string {
  const keepInfinity = (_key: string, value: unknown): unknown =>
    value === Infinity ? { infinite: true } : value;
  return [{ version: SHARD_VERSION, ...heading }, ...records]
    .map((line) => `${JSON.stringify(line, keepInfinity)}\n`)
    .join('');
}

const headingSchema = z.looseObject({
  version: z.literal(SHARD_VERSION),
  identity: z.string(),
  samples: z.int(),
  shard: z.object({ index: z.int(), count: z.int().min(1).max(1e6) }),
});

export function readShard(text: string): SavedShard {
  const [first = '{}', ...lines] = text.split('\n').filter(Boolean);
  const revive = (_key: string, value: unknown): unknown =>
    (value as { infinite?: true } | null)?.infinite ? Infinity : value;
  const heading = headingSchema.safeParse(parseJson(first));
  const damaged = new InputError(
    'this file is damaged or from a newer Tidemark. Run that shard again; its work is kept.',
  );
  if (!heading.success) throw damaged;
  const { samples, shard } = heading.data;
  if (lines.length !== Math.max(0, Math.ceil((samples - shard.index) / shard.count))) throw damaged;
  try {
    return {
      ...heading.data,
      records: lines.map((line): unknown => JSON.parse(line, revive)),
    } as unknown as SavedShard;
  } catch {
    throw damaged;
  }
}

/** Joins the shards of one run. Each comes with a name for messages. */
export function mergeShards(shards: readonly (readonly [name: string, SavedShard])[]): SavedShard {
  const [firstName, first] = shards[0];
  const { count } = first.shard;
  const seen = new Map<number, string>();
  for (const [name, { identity, shard }] of shards) {
    if (identity !== first.identity) {
      throw new InputError(
        `${name} is from another experiment or model than ${firstName}. Merge shards of one run.`,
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
  return { ...first, shard: { index: 0, count: 1 }, records, work: noWork() };
}
