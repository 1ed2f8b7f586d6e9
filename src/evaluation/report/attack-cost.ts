/** What an attack cost in quality, over several results. The page's first screen loads this, so it imports none of the statistics. */

import { mean } from '../../core/math/numbers.ts';

/** Metrics of attacked pictures against the marked ones, by name. */
export type Cost = Record<string, number>;

/** An attack that changes nothing has an infinite PSNR. Among other values it counts as this, in dB. */
export const HIGHEST_PSNR = 60;

function meanOf(metric: string, values: readonly number[]): number {
  if (metric !== 'PSNR' || !values.some(Number.isFinite)) return mean(values);
  return mean(values.map((value) => (value === Infinity ? HIGHEST_PSNR : value)));
}

/** The mean of each metric that all of `results` have. Undefined if there is none. */
export function meanAttackCost(results: readonly { cost?: Cost }[]): Cost | undefined {
  const means = Object.keys(results.at(0)?.cost ?? {}).flatMap((metric) => {
    const values = results.flatMap(({ cost }) => cost?.[metric] ?? []);
    return values.length === results.length ? [[metric, meanOf(metric, values)] as const] : [];
  });
  return means.length > 0 ? Object.fromEntries(means) : undefined;
}

/** The metrics that any of these has. */
export function costMetrics(all: readonly { cost?: Cost }[]): string[] {
  return [...new Set(all.flatMap(({ cost }) => Object.keys(cost ?? {})))];
}
