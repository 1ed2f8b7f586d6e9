import { sweepPoints } from '../../attacks/sweep.ts';
import { mean } from '../../core/math/numbers.ts';
import type { Experiment } from '../experiment/experiment.ts';
import type { Result } from './results.ts';

export interface Leaderboard {
  /** The clean condition, then each attack. A sweep is one column, with the mean over its strengths. */
  columns: { name: string; forgery: boolean }[];
  /** From the most robust down. */
  rows: {
    watermark: string;
    /** The mean true positive rate over the columns that try to remove the mark and that every watermark has. */
    robustness: number;
    /** The mean share of forgeries accepted. */
    forgeability?: number;
    /** NaN where a table from another tool has no scores. */
    rates: number[];
  }[];
}

export function leaderboardOf(results: readonly Result[], experiment: Experiment): Leaderboard {
  const places = sweepPoints(experiment);
  const labels = new Set(results.map(({ attack }) => attack));
  const columnOf = ({ attack }: Result): string => {
    const sweep = places.get(attack)?.sweep;
    // A sweep must not be averaged with a single condition of its name.
    return sweep === undefined ? attack : labels.has(sweep) ? `${sweep} (sweep)` : sweep;
  };
  const columns = [
    ...new Map(results.map((result) => [columnOf(result), Boolean(result.forgery)])),
  ].map(([name, forgery]) => ({ name, forgery }));
  const attacked = new Set(
    results.filter(({ attack }) => Object.hasOwn(experiment.attacks, attack)).map(columnOf),
  );
  const table = [...new Set(results.map(({ watermark }) => watermark))].map((watermark) => {
    const own = results.filter((result) => result.watermark === watermark);
    const rates = columns.map(({ name }) =>
      mean(own.filter((result) => columnOf(result) === name).map(({ tpr }) => tpr)),
    );
    return { watermark, rates };
  });
  // Means can be compared only over the attacks that every watermark has.
  const counted = columns.map(
    ({ name }, i) => attacked.has(name) && table.every(({ rates }) => !Number.isNaN(rates[i])),
  );
  const rows = table.map(({ watermark, rates }) => {
    const [removals, forgeries] = [false, true].map((wanted) =>
      rates.filter((_, i) => counted[i] && columns[i].forgery === wanted),
    );
    return {
      watermark,
      robustness: removals.length > 0 ? mean(removals) : rates[0],
      ...(forgeries.length > 0 && { forgeability: mean(forgeries) }),
      rates,
    };
  });
  return { columns, rows: rows.sort((a, b) => b.robustness - a.robustness) };
}
