/** Which values of a table are marked as the best, and as its statistical ties. */

import type { Comparison } from '../comparisons.ts';
import type { Report } from '../report.ts';
import type { Result } from '../results.ts';
import type { Cell, Rank } from './table.ts';

const LEVEL = 0.05;

export const RANKS_NOTE =
  "Bold is the best under an attack, where another is shown to be worse, and underlined values tie with it (paired test, 5% level, Holm's correction). Means are not ranked.";

/**
 * The ranks of `values`, of which the highest is the best. `differ` says whether a test tells two apart.
 * Nothing is ranked unless some value is shown to be worse than the best.
 */
export function ranksOf(
  values: ReadonlyMap<string, number>,
  differ: (first: string, second: string) => boolean,
): Map<string, Rank> {
  const highest = Math.max(...values.values());
  const names = [...values.keys()];
  const best = names.filter((name) => values.get(name) === highest);
  const others = names.filter((name) => !best.includes(name));
  const tied = others.filter((name) => best.some((leader) => !differ(leader, name)));
  if (tied.length === others.length) return new Map();
  return new Map([
    ...best.map((name) => [name, 'best'] as const),
    ...tied.map((name) => [name, 'tied'] as const),
  ]);
}

/** By attack and then by watermark. */
export type Ranks = Map<string, Map<string, Rank>>;

type PairedTest = Pick<Comparison, 'attack' | 'first' | 'second' | 'p_adjusted'>;

/** Under a forgery, the lowest value is the best. */
function ranksByAttack(
  results: readonly Result[],
  valueOf: (result: Result) => number,
  comparisons: readonly PairedTest[],
): Ranks {
  const differing = new Set(
    comparisons
      .filter(({ p_adjusted }) => p_adjusted < LEVEL)
      .map(({ attack, first, second }) => JSON.stringify([attack, ...[first, second].sort()])),
  );
  const attacks = [...new Set(results.map(({ attack }) => attack))];
  return new Map(
    attacks.map((attack) => {
      const rates = results
        .filter((result) => result.attack === attack)
        .map((result) => [result.watermark, (result.forgery ? -1 : 1) * valueOf(result)] as const);
      const differ = (...pair: string[]): boolean =>
        differing.has(JSON.stringify([attack, ...pair.sort()]));
      return [attack, ranksOf(new Map(rates), differ)];
    }),
  );
}

export function detectionRanks({
  results,
  comparisons,
}: Pick<Report, 'results' | 'comparisons'>): Ranks {
  return ranksByAttack(results, ({ tpr }) => tpr, comparisons);
}

export function bitAccuracyRanks({ results, bit_comparisons }: Report): Ranks {
  const withBits = results.filter(({ bit_accuracy }) => bit_accuracy !== undefined);
  return ranksByAttack(withBits, ({ bit_accuracy }) => Number(bit_accuracy), bit_comparisons);
}

export function ranked(cell: Cell, rank: Rank | undefined): Cell {
  return typeof cell === 'string' || !rank ? cell : { ...cell, rank };
}
