import { mean } from '../../core/math/numbers.ts';
import { type Interval, proportionInterval } from '../../core/math/statistics.ts';
import type { SampleRecord } from '../runs/records.ts';

/** How well an attack's surrogate detector told apart marked and unmarked pictures that were held out. */
export interface SurrogateResult {
  accuracy: number;
  accuracy_ci: Interval;
  /** Counts of pictures. */
  trained: number;
  tested: number;
}

/** In a folder each sample has its own surrogate. They share their pictures, so the counts are those of one. */
export function surrogateOf(rows: readonly Record<string, unknown>[]): {
  surrogate?: SurrogateResult;
} {
  const given = rows.filter((row) => typeof row.surrogate_accuracy === 'number');
  const [accuracy, trained, tested] = ['accuracy', 'trained', 'tested'].map((name) =>
    mean(given.map((row) => Number(row[`surrogate_${name}`]))),
  );
  if (!(tested >= 1)) return {};
  const count = Math.round(tested);
  const accuracy_ci = proportionInterval(Math.round(accuracy * count), count);
  return { surrogate: { accuracy, accuracy_ci, trained, tested } };
}

/** One for each watermark and search. */
export function searchSurrogates(
  records: readonly SampleRecord[],
): { watermark: string; attack: string; surrogate?: SurrogateResult }[] {
  const all = records.flatMap(({ searches = [] }) => searches);
  const kinds = new Map(all.map((each) => [JSON.stringify([each.watermark, each.attack]), each]));
  return [...kinds.values()].map(({ watermark, attack }) => {
    const own = all.filter((each) => each.watermark === watermark && each.attack === attack);
    return { watermark, attack, ...surrogateOf(own.map((each) => each.attack_statistics ?? {})) };
  });
}
