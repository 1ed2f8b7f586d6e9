/**
 * One result from those of several seeds. They share their prompts or files, so they are not independent.
 * However they depend on each other, their mean is at least as precise as one of them. The mean of their
 * intervals therefore serves as its interval, and no picture counts more than once.
 */

import { standardDeviation, sum } from '../../core/math/numbers.ts';
import type { Group } from './groups.ts';
import { type Design, type Result, resultOf, type SeedResult } from './results.ts';

export const REPEATS_METHOD =
  "Each seed was judged alone, and an interval is the mean of the seeds' intervals.";

/** Averages the numbers at each place of values that have one shape. Anything else comes from the first. */
function weightedMean<T>(values: readonly T[], weights: readonly number[]): T {
  const [first] = values;
  if (values.every((value) => value === first)) return first;
  if (typeof first === 'number') {
    const mean = sum(values.map((value, i) => Number(value) * weights[i])) / sum(weights);
    return (Number.isNaN(mean) ? first : mean) as T;
  }
  if (typeof first !== 'object' || first === null) return first;
  const entries = Object.keys(first).map((name) => {
    const parts = values.map((value) => value[name as keyof T]);
    const isPresent = (_: unknown, i: number): boolean => parts[i] !== undefined;
    return [name, weightedMean(parts.filter(isPresent), weights.filter(isPresent))] as const;
  });
  return (
    Array.isArray(first) ? entries.map(([, value]) => value) : Object.fromEntries(entries)
  ) as T;
}

function spreadOf(seeds: readonly SeedResult[]): Result['sd'] {
  const bits = seeds.flatMap(({ bit_accuracy }) => bit_accuracy ?? []);
  return {
    tpr: standardDeviation(seeds.map(({ tpr }) => tpr)),
    auc: standardDeviation(seeds.map(({ auc }) => auc)),
    ...(bits.length > 1 && { bit_accuracy: standardDeviation(bits) }),
  };
}

export function resultOverSeeds(group: Group, design: Design): Result {
  const { repeats = [] } = group;
  if (repeats.length < 2) return resultOf(group, design);
  const all = repeats.map((repeat) => resultOf(repeat, design));
  const sizes = all.map(({ n_marked }) => n_marked);
  const smallest = all.reduce((a, b) =>
    b.threshold_fit.n_negatives < a.threshold_fit.n_negatives ? b : a,
  );
  const mean = weightedMean(all, sizes);
  const inverted = all.find((each) => each.inverted)?.inverted;
  const warned = sum(all.map(({ n_warned = 0 }) => n_warned));
  const seeds = all.map(({ tpr, fpr, auc, bit_accuracy }, i): SeedResult => {
    const bits = bit_accuracy !== undefined && { bit_accuracy };
    return { seed: repeats[i].seed, tpr, fpr, auc, ...bits };
  });
  return {
    ...mean,
    n_marked: Math.max(...sizes),
    n_unmarked: Math.max(...all.map(({ n_unmarked }) => n_unmarked)),
    ...(smallest.n_calibration && { n_calibration: smallest.n_calibration }),
    threshold_fit: smallest.threshold_fit,
    supported: smallest.supported,
    tpr_at: mean.tpr_at.map((rate, i) => ({ ...rate, supported: smallest.tpr_at[i].supported })),
    warnings: [...new Set(all.flatMap(({ warnings }) => warnings))],
    ...(inverted && { inverted }),
    ...(warned > 0 && { n_warned: warned }),
    seeds,
    sd: spreadOf(seeds),
  };
}
