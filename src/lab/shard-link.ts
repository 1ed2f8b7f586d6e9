/** A shard's link is that of its experiment, with the shard in front, where people can read it. */

import { InputError } from '../core/errors.ts';
import { countOf } from '../core/formats/display.ts';
import { LIMITS } from '../core/limits.ts';
import type { Shard } from '../evaluation/runs/run.ts';

/** As links and files have it. */
export function shardName({ index, count }: Shard): string {
  return `shard-${index}-of-${count}`;
}

/** Both `link` and the result are what follows `#/share/`. */
export function writeShardLink(link: string, shard: Shard): string {
  return `${shardName(shard)}/${link}`;
}

/** The shard, if `text` names one, and the link of the whole experiment. */
export function readShardLink(text: string): { shard?: Shard; link: string } {
  if (!text.startsWith('shard')) return { link: text };
  const [, index, count, link] = /^shard-(\d{1,6})-of-(\d{1,6})\/(.*)$/s.exec(text) ?? [];
  const shard = { index: Number(index), count: Number(count) };
  if (shard.index < shard.count && shard.count > 1) return { shard, link };
  throw new InputError(
    'This link names no shard that exists, or is cut short. Copy all of it again, or ask for a new one.',
  );
}

/** The id of the run that a shard's link starts, so that opening the link again finds that run. */
export function shardRunId(link: string, shard: Shard): string {
  return `${shardName(shard)}-${link.split('.')[1] ?? link}`;
}

/** Why an experiment cannot be split into `count` links, if it cannot. */
export function splitProblem(count: number | null, samples: number): string | undefined {
  if (samples < 2) return 'An experiment of one sample cannot be split. Take more samples.';
  const most = Math.min(samples, LIMITS.shardLinks);
  if (count !== null && Number.isInteger(count) && count >= 2 && count <= most) return undefined;
  const reason =
    Number(count) > samples
      ? `The experiment has only ${countOf(samples, 'sample')}, and each shard needs one. `
      : '';
  return `${reason}Choose a whole number from 2 to ${most.toLocaleString('en')}.`;
}
