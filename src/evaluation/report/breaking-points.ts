/** Sums up the searches of a run: where the median picture breaks, and how many survive each strength. */

import { type Search, searchesOf } from '../../attacks/search.ts';
import { binomialTail, type Interval, proportionInterval } from '../../core/math/statistics.ts';
import { SCANNED } from '../experiment/search-order.ts';
import { countPictures, type SearchRecord } from '../runs/records.ts';
import type { Run } from '../runs/run.ts';
import { censoredMedian } from '../statistics/censored-median.ts';

/** One watermark under one attack whose strength was searched. */
export interface BreakingPoint {
  watermark: string;
  attack: string;
  parameter: string;
  from: number;
  to: number;
  /** The mildest strength by which half of the pictures are lost. Null if it lies outside the range. */
  median: number | null;
  /** Which way the median lies outside the range: at `from` or milder, or harsher than `to`. */
  outside?: 'milder' | 'harsher';
  /** Its 95% interval, with the smaller number first. An end is null if the range does not hold it. */
  ci: [low: number | null, high: number | null];
  /** How many pictures were searched. Here and in the other counts, each seed's count apart. */
  n: number;
  /** Pictures that were detected at every strength that was tried. */
  n_never_broken: number;
  /** Pictures that were not detected even with no attack. They count as lost from the start. */
  n_never_detected: number;
  /** Pictures that were detected again at a harsher strength than the one at which they were lost. */
  n_recovered: number;
  /** False if more recovered than false alarms explain. */
  monotonic: boolean;
  /** The threshold of the clean negatives, if the detector gave no p-value. */
  threshold?: number;
  /** Median metrics of the pictures that broke, each at its own breaking strength, against the marked ones. */
  cost?: Record<string, number>;
  /** The share of pictures not yet lost: at `from`, at each strength where it falls, and at `to`. */
  survival: { strength: number; share: number; ci: Interval }[];
}

export interface SearchOutcome {
  outcome: 'broken' | 'never broken' | 'never detected';
  /** The first strength at which the mark was lost, and the last before it at which it held. */
  lost?: number;
  held?: number;
  recovered: boolean;
}

export function outcomeOfSearch({ probes }: Pick<SearchRecord, 'probes'>): SearchOutcome {
  if (probes.length === 0) return { outcome: 'never detected', recovered: false };
  const first = probes.findIndex(({ lost }) => lost);
  if (first < 0)
    return { outcome: 'never broken', held: probes.at(-1)?.strength, recovered: false };
  return {
    outcome: 'broken',
    lost: probes[first].strength,
    held: first > 0 ? probes[first - 1].strength : undefined,
    recovered: probes.slice(first).some(({ lost }) => !lost),
  };
}

function medianCost(records: readonly SearchRecord[]): BreakingPoint['cost'] {
  const costs = records.flatMap(({ cost }) => (cost ? [cost] : []));
  const names = Object.keys(costs.at(0) ?? {}).filter((name) =>
    costs.every((cost) => name in cost),
  );
  const medianOf = (name: string): number => {
    const values = Float64Array.from(costs, (cost) => cost[name]).sort();
    return (values[(values.length - 1) >> 1] + values[values.length >> 1]) / 2;
  };
  return names.length > 0
    ? Object.fromEntries(names.map((name) => [name, medianOf(name)]))
    : undefined;
}

export function breakingPointOf(
  { parameter, from, to }: Pick<Search, 'parameter' | 'from' | 'to'>,
  records: readonly SearchRecord[],
  targetFpr: number,
  pictures = records.length,
): BreakingPoint {
  const [{ watermark, attack }] = records;
  const n = records.length;
  const outcomes = records.map(outcomeOfSearch);
  const count = (wanted: SearchOutcome['outcome']): number =>
    outcomes.filter(({ outcome }) => outcome === wanted).length;
  // Strengths are multiplied by this, so that harsher is always larger.
  const sign = Math.sign(to - from);
  const brackets = outcomes.map(({ outcome, held, lost }): Interval => [
    held === undefined ? -Infinity : sign * held,
    outcome === 'never broken' ? Infinity : sign * (lost ?? from),
  ]);
  const { median, ci } = censoredMedian(brackets, pictures);
  const outside = median === Infinity ? 'harsher' : median === sign * from ? 'milder' : undefined;
  const strengthAt = (place: number): number | null =>
    Number.isFinite(place) ? sign * place : null;
  const falls = brackets.map(([, high]) => high).filter(Number.isFinite);
  const places = [...new Set([sign * from, ...falls, sign * to])].sort((a, b) => a - b);
  const recovered = outcomes.filter((each) => each.recovered).length;
  const threshold = records.find((record) => record.threshold !== undefined)?.threshold;
  // A threshold that is read from n negatives passes up to 1 / (n + 1) more than its target.
  const falseAlarm = targetFpr + (threshold === undefined ? 0 : 1 / (pictures + 1));
  // Beyond its first loss, a picture can be detected only at the rest of the scan.
  const falseRecovery = Math.min(1, (SCANNED - 1) * falseAlarm);
  const cost = medianCost(records);
  return {
    watermark,
    attack,
    parameter,
    from,
    to,
    median: outside ? null : strengthAt(median),
    ...(outside && { outside }),
    ci: sign > 0 ? [strengthAt(ci[0]), strengthAt(ci[1])] : [strengthAt(ci[1]), strengthAt(ci[0])],
    n,
    n_never_broken: count('never broken'),
    n_never_detected: count('never detected'),
    n_recovered: recovered,
    monotonic: binomialTail(recovered, count('broken'), falseRecovery) > 0.05,
    ...(threshold !== undefined && { threshold }),
    ...(cost && { cost }),
    survival: places.map((place) => {
      const left = brackets.filter(([, high]) => high > place).length;
      const ci = proportionInterval((left * pictures) / n, pictures);
      return { strength: sign * place || 0, share: left / n, ci };
    }),
  };
}

export function breakingPointsOf({
  experiment,
  records,
}: Pick<Run, 'experiment' | 'records'>): BreakingPoint[] {
  const all = records.flatMap(({ searches }) => searches ?? []);
  const pictures = countPictures(records.filter(({ searches }) => searches));
  const { target_fpr } = experiment.detection;
  return experiment.watermarks.flatMap(({ label }) =>
    searchesOf(experiment).flatMap((search) => {
      const own = all.filter((each) => each.watermark === label && each.attack === search.label);
      return own.length > 0 ? breakingPointOf(search, own, target_fpr, pictures) : [];
    }),
  );
}
