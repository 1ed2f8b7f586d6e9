import { range } from '../../core/numbers.ts';
import { binomialTail, Z_95 } from '../../core/statistics.ts';
import { type Group, type Result, scoresOf } from './results.ts';

/** Whether two watermarks are detected equally often under one attack, on the same prompts and noise. */
export interface Comparison {
  attack: string;
  first: string;
  second: string;
  /** The first's true positive rate less the second's. */
  difference: number;
  /** Samples that only one of them was detected in. */
  only_first: number;
  only_second: number;
  /** McNemar's exact test, two-sided. */
  p_value: number;
  /** By Holm's method, over all pairs under this attack. */
  p_adjusted: number;
  /** Samples that would show a difference of this size with 80% power. Null if none was seen. */
  samples_needed: number | null;
}

const Z_80 = 0.8416212335729143;

export function mcNemar(onlyFirst: number, onlySecond: number): number {
  return Math.min(
    1,
    2 * binomialTail(Math.max(onlyFirst, onlySecond), onlyFirst + onlySecond, 0.5),
  );
}

export function holm(ps: readonly number[]): number[] {
  const [adjusted, order] = [[...ps], range(ps.length).sort((a, b) => ps[a] - ps[b])];
  order.reduce(
    (floor, index, rank) =>
      (adjusted[index] = Math.min(1, Math.max(floor, ps[index] * (ps.length - rank)))),
    0,
  );
  return adjusted;
}

/** Connor's formula (Biometrics, 1987) at the 5% level. The exact test never decides on fewer than six pairs. */
export function samplesNeeded(discordant: number, difference: number): number | null {
  if (difference === 0) return null;
  const root =
    Z_95 * Math.sqrt(discordant) + Z_80 * Math.sqrt(Math.max(0, discordant - difference ** 2));
  return Math.ceil(Math.max((root / difference) ** 2, 6 / discordant));
}

/** `results` go with `groups`, one for one. */
export function compareWatermarks(
  groups: readonly Group[],
  results: readonly Result[],
): Comparison[] {
  const all = groups.map((group, index) => ({
    ...group,
    found: scoresOf(group.marked).map((score) => score >= results[index].threshold),
  }));
  return [...new Set(groups.map(({ attack }) => attack))].flatMap((attack) => {
    const rivals = all.filter((each) => each.attack === attack);
    const pairs = rivals.flatMap((a, index) =>
      rivals.slice(index + 1).map((b) => {
        const [only_first, only_second] = [
          [a, b],
          [b, a],
        ].map(([x, y]) => x.found.filter((hit, sample) => hit && !y.found[sample]).length);
        const difference = (only_first - only_second) / a.found.length;
        return {
          ...{
            attack,
            first: a.watermark,
            second: b.watermark,
            difference,
            only_first,
            only_second,
          },
          p_value: mcNemar(only_first, only_second),
          samples_needed: samplesNeeded((only_first + only_second) / a.found.length, difference),
        };
      }),
    );
    const adjusted = holm(pairs.map(({ p_value }) => p_value));
    return pairs.map((pair, index) => ({ ...pair, p_adjusted: adjusted[index] }));
  });
}
