import { formatInterval, formatRate } from '../../core/formats/display.ts';
import { mean } from '../../core/math/numbers.ts';
import { proportionInterval } from '../../core/math/statistics.ts';
import type { SampleRecord } from '../runs/records.ts';
import type { Result } from './results.ts';

/** How well each surrogate detector told marked pictures from unmarked ones that it was not trained on. */
export function surrogateNotes(
  results: readonly Pick<Result, 'watermark' | 'mean_marked'>[],
): string[] {
  const notes = results.flatMap(({ watermark, mean_marked }) => {
    const accuracy = mean_marked.surrogate_accuracy as number | undefined;
    if (accuracy === undefined) return [];
    // In a folder each sample has its own surrogate. They share their pictures, so the count is that of one.
    const tested = Math.round(mean_marked.surrogate_tested);
    const interval = proportionInterval(Math.round(accuracy * tested), tested);
    const note =
      `The surrogate detector of ${watermark}, trained on ${Math.round(mean_marked.surrogate_trained)} pictures, ` +
      `has an accuracy of ${formatRate(accuracy, 2)} on ${tested} held-out ones (95% interval ${formatInterval(interval)}).`;
    return interval[0] > 0.5
      ? note
      : `${note} That may be chance, so a mark that survives this attack may have met only noise.`;
  });
  return [...new Set(notes)];
}

/** The same for searches, which have no results. */
export function searchSurrogateNotes(records: readonly SampleRecord[]): string[] {
  const all = records.flatMap(({ searches = [] }) => searches);
  const kinds = new Map(all.map((each) => [JSON.stringify([each.watermark, each.attack]), each]));
  return surrogateNotes(
    [...kinds.values()].map(({ watermark, attack, attack_statistics = {} }) => {
      const own = all.filter((each) => each.watermark === watermark && each.attack === attack);
      const means = Object.keys(attack_statistics).map(
        (name) =>
          [name, mean(own.flatMap((each) => each.attack_statistics?.[name] ?? []))] as const,
      );
      return { watermark, mean_marked: Object.fromEntries(means) };
    }),
  );
}
