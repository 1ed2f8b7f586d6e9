/** A run with several seeds evaluates each prompt or file once under each of them. */

import { z } from 'zod';
import { InputError } from '../../core/errors.ts';
import { LIMITS } from '../../core/limits.ts';
import { list, seed } from '../../core/settings/schema.ts';

export interface Seeds {
  /** The only seed, or the first of `seeds`. */
  seed: number;
  /** Set if there are several. */
  seeds?: number[];
}

const ABOUT = 'Every random draw derives from this. A list repeats the run under each seed.';

export const seedListSchema = list(seed('A seed.'), 1, LIMITS.seeds);

export const seedsSchema = z
  .union([seed(ABOUT), seedListSchema], {
    error: `must be a whole number from 0, or a list of at most ${LIMITS.seeds} of them.`,
  })
  .describe(ABOUT);

/** `stored` is the list as a report holds it, beside its first seed. */
export function parseSeeds(given: number | number[], stored?: number[]): Seeds {
  if (stored && stored[0] !== given)
    throw new InputError('seed does not begin "seeds". Remove "seeds", and give "seed" a list.');
  const seeds = stored ?? [given].flat();
  if (new Set(seeds).size < seeds.length)
    throw new InputError('seed lists a number twice, which would count its results twice.');
  return { seed: seeds[0], ...(seeds.length > 1 && { seeds }) };
}

export function seedsOf({ seed: first, seeds }: Seeds): number[] {
  return seeds ?? [first];
}

/** The samples of a whole run on this many prompts or files. */
export function sampleCountOf(experiment: Seeds, pictures: number): number {
  const count = pictures * seedsOf(experiment).length;
  if (count > LIMITS.samples)
    throw new InputError(
      `seed repeats the run to ${count.toLocaleString('en')} samples, past the limit of ${LIMITS.samples.toLocaleString('en')}. Take fewer seeds or samples.`,
    );
  return count;
}

/** The prompts or files of a whole run, however many of them have records. */
export function samplesPerSeed(run: { experiment: Seeds; samples: number }): number {
  return run.samples / seedsOf(run.experiment).length;
}

/** The seeds take turns, so that a run which stops early has about as many samples of each. */
export function placeOfSample(
  experiment: Seeds,
  index: number,
): { picture: number; repeat: number } {
  const count = seedsOf(experiment).length;
  return { picture: Math.floor(index / count), repeat: index % count };
}
