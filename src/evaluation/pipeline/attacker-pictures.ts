/** What the attacks that learn from other pictures have in common. */

import type { Scheme } from './scheme.ts';
import type { AttackerPair, Sample, Source } from './source.ts';

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** Changes when what an attacker can learn of `scheme` does. */
export function learnedIdentity(source: Source, scheme: Scheme, sample: Sample): unknown {
  const { seed } = sample.seed;
  // A folder's identity lacks the run's seed. The default is left out, which keeps its stored results.
  const seeds = scheme.seeded && sample.file !== undefined && seed !== 0 ? [seed] : [];
  return [...source.attackerIdentity(sample, scheme.spec.label), scheme.identity, ...seeds];
}

export interface Learning {
  pairs: AttackerPair[];
  /** Call it after each pair. */
  advance(): void | Promise<void>;
}

/** The attacker's pictures. The work on them is reported as a task of this name. */
export async function startLearning(
  source: Source,
  sample: Sample,
  { count, paired }: { count: number; paired: boolean },
  name: string,
): Promise<Learning> {
  const task = { name, share: 0 };
  const tick = (): void | Promise<void> => sample.tick?.(0, { ...task });
  const pairs = await source.attackerPairs({ ...sample, tick }, count, paired);
  const total = pairs.length;
  let done = 0;
  return {
    pairs,
    advance() {
      task.share = ++done / total;
      return tick();
    },
  };
}

/**
 * Each sample starts at another pair, so that a worker finds the others' pictures
 * in the store. This empties `pairs`, so that the pixels of a used pair can be freed.
 */
export function* attackerOrder(pairs: AttackerPair[], sample: Sample): Generator<AttackerPair> {
  const start = Math.floor(((sample.index * GOLDEN_RATIO) % 1) * pairs.length);
  const waiting = pairs.splice(0);
  waiting.push(...waiting.splice(0, start));
  for (let next; (next = waiting.shift());) yield next;
}
