/** Which values of a table are marked as the best, and as its statistical ties. */

import type { Report } from './report.ts';
import type { Cell, Rank } from './table.ts';

const LEVEL = 0.05;

export const RANKS_NOTE =
  "Under each attack, bold marks the best rate, and underlining those that a paired test cannot tell from it (5% level, Holm's correction). Nothing is marked where no watermark is shown to be worse than the best, or in a mean.";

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

/** The ranks of the true positive rates, by attack and then by watermark. For a forgery, the lowest is the best. */
export function detectionRanks({
  results,
  comparisons,
}: Pick<Report, 'results' | 'comparisons'>): Map<string, Map<string, Rank>> {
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
        .map(({ watermark, tpr, forgery }) => [watermark, forgery ? -tpr : tpr] as const);
      const differ = (...pair: string[]): boolean =>
        differing.has(JSON.stringify([attack, ...pair.sort()]));
      return [attack, ranksOf(new Map(rates), differ)];
    }),
  );
}

export function ranked(cell: Cell, rank: Rank | undefined): Cell {
  return typeof cell === 'string' || !rank ? cell : { ...cell, rank };
}
