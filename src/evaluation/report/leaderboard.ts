import { sweepPoints } from '../../attacks/sweep.ts';
import { mean } from '../../core/math/numbers.ts';
import { drawsAnotherPicture } from '../../watermarks/methods.ts';
import type { Experiment } from '../experiment/experiment.ts';
import type { Run } from '../runs/run.ts';
import { type Cost, meanAttackCost } from './attack-cost.ts';
import type { Result } from './results.ts';

export interface Leaderboard {
  /** The clean condition, then each attack. A sweep is one column, with the mean over its strengths. */
  columns: {
    name: string;
    forgery: boolean;
    /** What the attack cost in quality, as a mean over the watermarks. Absent if it was not measured. */
    cost?: Cost;
  }[];
  /** From the most robust down. */
  rows: {
    watermark: string;
    /** The mean true positive rate over the columns that try to remove the mark and that every watermark has. */
    robustness: number;
    /** The mean share of forgeries accepted. */
    forgeability?: number;
    /** NaN where a table from another tool has no scores. */
    rates: number[];
    /** The mean PSNR of the marked pictures against the unmarked ones, in dB. */
    psnr?: number;
    /** Why there is none. */
    psnr_missing?: 'another picture' | 'not measured';
  }[];
}

export function leaderboardOf(
  results: readonly Result[],
  experiment: Experiment,
  valueOf = (result: Result): number => result.tpr,
): Leaderboard {
  const places = sweepPoints(experiment);
  const labels = new Set(results.map(({ attack }) => attack));
  const columnOf = ({ attack }: Result): string => {
    const sweep = places.get(attack)?.sweep;
    // A sweep must not be averaged with a single condition of its name.
    return sweep === undefined ? attack : labels.has(sweep) ? `${sweep} (sweep)` : sweep;
  };
  const columns = [...new Set(results.map(columnOf))].map((name) => {
    const own = results.filter((result) => columnOf(result) === name);
    const cost = meanAttackCost(own);
    return { name, forgery: own.some(({ forgery }) => forgery), ...(cost && { cost }) };
  });
  const attacked = new Set(
    results.filter(({ attack }) => Object.hasOwn(experiment.attacks, attack)).map(columnOf),
  );
  const table = [...new Set(results.map(({ watermark }) => watermark))].map((watermark) => {
    const own = results.filter((result) => result.watermark === watermark);
    const rates = columns.map(({ name }) =>
      mean(own.filter((result) => columnOf(result) === name).map(valueOf)),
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

/** A run of an earlier release has a mark's PSNR only if its metrics include it. */
function markQuality(
  { experiment, records }: Run,
  label: string,
): Pick<Leaderboard['rows'][number], 'psnr' | 'psnr_missing'> {
  if (experiment.table) return { psnr_missing: 'not measured' };
  const place = experiment.watermarks.findIndex((spec) => spec.label === label);
  if (drawsAnotherPicture(experiment.watermarks[place])) return { psnr_missing: 'another picture' };
  const { marked_attacks, unmarked_attacks, unmarked_source } = experiment.quality;
  const isPlain =
    marked_attacks.length + unmarked_attacks.length === 0 && unmarked_source !== 'natural';
  const values = records.flatMap(({ psnr, quality }) => {
    const row = quality.find(({ watermark, metric }) => watermark === label && metric === 'PSNR');
    return psnr?.[place] ?? (isPlain ? row?.marked : undefined) ?? [];
  });
  return values.length > 0 ? { psnr: mean(values) } : { psnr_missing: 'not measured' };
}

export function withQuality({ columns, rows }: Leaderboard, run: Run): Leaderboard {
  return { columns, rows: rows.map((row) => ({ ...row, ...markQuality(run, row.watermark) })) };
}
