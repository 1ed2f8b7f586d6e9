import { z } from 'zod';
import { InputError } from '../../core/errors.ts';
import { decodeUserText } from '../../core/formats/text.ts';
import { LIMITS } from '../../core/limits.ts';
import type { Run, Shard } from './run.ts';

const VERSION = 1;
/** The longest string that a JavaScript engine holds. */
export const RUN_FILE_BYTES = 2 ** 29 - 32;

/** A run, or a part of one, as it is saved for merging and importing. */
export interface SavedShard extends Run {
  /** The plan's identity. */
  identity: string;
  shard: Shard;
}

/** JSON lines: a heading, then one sample per line. */
export function* shardLines({
  experiment,
  environment,
  samples,
  records,
  skipped,
  input_notes,
  groups,
  work,
  identity,
  shard,
  shard_count,
}: SavedShard): Generator<string> {
  const keepInfinity = (_key: string, value: unknown): unknown =>
    value === Infinity
      ? { infinite: true }
      : value === -Infinity
        ? { infinite: true, negative: true }
        : value;
  const heading = {
    version: VERSION,
    identity,
    shard,
    shard_count,
    samples,
    recorded: records.length,
    experiment,
    environment,
    skipped,
    input_notes,
    groups,
    work,
  };
  for (const line of [heading, ...records]) yield `${JSON.stringify(line, keepInfinity)}\n`;
}

export function writeShard(run: SavedShard): string {
  return [...shardLines(run)].join('');
}

const count = z.int().min(0);
const shardCount = z.int().min(1).max(1e6);
const value = z.union([z.number(), z.literal([Infinity, -Infinity])]);
const quality = z.looseObject({
  watermark: z.string(),
  metric: z.string(),
  marked: value.nullable(),
  unmarked: value.nullable(),
});
const score = z.looseObject({
  watermark: z.string(),
  attack: z.string(),
  marked: z.boolean(),
  detection: z.looseObject({
    score: value,
    p_value: z.number().optional(),
    is_watermarked: z.boolean().optional(),
  }),
  cost: z.record(z.string(), value).optional(),
});
const search = z.looseObject({
  watermark: z.string(),
  attack: z.string(),
  probes: z.array(z.looseObject({ strength: z.number(), lost: z.boolean(), score: value })),
  threshold: value.optional(),
  cost: z.record(z.string(), value).optional(),
});
const recordSchema = z.object({
  sample: count,
  repeat: z.object({ seed: z.number(), sample: count }).optional(),
  prompt: z.string(),
  file: z.string().optional(),
  skipped: z.string().optional(),
  flattened: z.boolean().optional(),
  pictures: z.array(z.string()),
  scores: z.array(score),
  calibration: z.array(score).optional(),
  searches: z.array(search).optional(),
  quality: z.array(quality),
  psnr: z.array(value.nullable()).optional(),
});
const headingSchema = z.object({
  identity: z.string(),
  shard: z.object({ index: count, count: shardCount }).refine((shard) => shard.index < shard.count),
  shard_count: shardCount.optional(),
  samples: count.max(LIMITS.samples),
  recorded: count,
  experiment: z.looseObject({
    watermarks: z.array(z.looseObject({ algorithm_name: z.string(), label: z.string() })).min(1),
    detection: z.looseObject({ target_fpr: z.number().min(0).max(1) }),
  }),
  environment: z.looseObject({
    tidemark: z.string(),
    host: z.string(),
    runtime: z.string(),
    model_identity: z.string(),
  }),
  skipped: z.array(z.object({ file: z.string(), reason: z.string() })).optional(),
  input_notes: z.array(z.string()).optional(),
  groups: z.array(quality).optional(),
  work: z.object({ generations: count, inversions: count, denoiser_passes: count }),
});

export function readShardFile(bytes: Uint8Array): SavedShard {
  return readShard(decodeUserText(bytes, { mostBytes: RUN_FILE_BYTES }).text);
}

export function readShard(text: string): SavedShard {
  const revive = (_key: string, item: unknown): unknown => {
    const { infinite, negative } = (item ?? {}) as { infinite?: true; negative?: true };
    return infinite ? (negative ? -Infinity : Infinity) : item;
  };
  let lines: { version?: unknown }[] = [];
  try {
    lines = text
      .split('\n')
      .filter((line) => line.trim())
      .map((line) => JSON.parse(line, revive) as object);
    const [heading, ...records] = lines;
    const { recorded } = headingSchema.parse(heading);
    for (const record of records) recordSchema.parse(record);
    // Keep the parsed objects, because validation would reorder their keys.
    if (heading.version === VERSION && records.length === recorded)
      return { ...heading, records } as unknown as SavedShard;
  } catch {
    // The check below reports this, as it does a file that parses but is cut short.
  }
  throw new InputError(
    Number(lines[0]?.version) > VERSION
      ? 'this run is from a newer Tidemark. Update Tidemark to open it.'
      : 'this file is damaged, or is not a run. Export it again, or run it again: its work is kept.',
  );
}
