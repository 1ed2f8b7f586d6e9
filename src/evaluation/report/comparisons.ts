import { mean, range } from '../../core/math/numbers.ts';
import { binomialTail, Z_95 } from '../../core/math/statistics.ts';
import { dependentPValue } from '../statistics/dependent-tests.ts';
import { isAccepted } from '../statistics/nominal-rates.ts';
import {
  type Detections,
  detectionsOf,
  differenceTest,
  differenceVariance,
  knownDetections,
  type Pairing,
  thresholdError,
} from '../statistics/rate-difference.ts';
import { type Group, type SampleId, scoresOf, testedOf } from './groups.ts';
import type { Result } from './results.ts';

/** Whether two watermarks are detected equally often under one attack, at the target false positive rate. */
export interface Comparison {
  attack: string;
  first: string;
  second: string;
  /** The true positive rate of the first watermark minus that of the second. */
  difference: number;
  /** How many samples both have a marked score for. */
  n_shared: number;
  /** Shared samples that only one of them was detected in. */
  only_first: number;
  only_second: number;
  /** Two-sided: McNemar's test, averaged over where the two true thresholds may lie. */
  p_value: number;
  /** By Holm's method, over all pairs under this attack. */
  p_adjusted: number;
  /**
   * Roughly the samples that would show a difference of this size with 80% power, if the negatives grow in
   * proportion. Null if none was seen.
   */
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
  const adjusted = [...ps];
  const order = range(ps.length).sort((a, b) => ps[a] - ps[b]);
  let floor = 0;
  for (const [rank, index] of order.entries()) {
    floor = Math.min(1, Math.max(floor, ps[index] * (ps.length - rank)));
    adjusted[index] = floor;
  }
  return adjusted;
}

/** Connor's formula (Biometrics, 1987) at the 5% level. The exact test never decides on fewer than six pairs. */
export function samplesNeeded(discordant: number, difference: number): number | null {
  if (difference === 0) return null;
  const root =
    Z_95 * Math.sqrt(discordant) + Z_80 * Math.sqrt(Math.max(0, discordant - difference ** 2));
  return Math.ceil(Math.max((root / difference) ** 2, 6 / discordant));
}

interface Rival {
  watermark: string;
  detections: Detections;
  /** How many false alarms the target allows among the negatives. */
  allowed: number;
  /** For each sample of any rival, its place among this one's marked scores, or a negative number. */
  places: Int32Array;
}

const ABSENT = -1;
/** A sample that has several scores cannot be paired, so it counts as unpaired. */
const REPEATED = -2;

function placesOf(samples: readonly SampleId[], numbers: Map<SampleId, number>): Int32Array {
  const places = new Int32Array(numbers.size).fill(ABSENT);
  samples.forEach((sample, place) => {
    const number = numbers.get(sample) ?? 0;
    places[number] = places[number] === ABSENT ? place : REPEATED;
  });
  return places;
}

function pairingOf(a: Rival, b: Rival): Pairing {
  const pairing: Pairing = { first: [], second: [] };
  for (let sample = 0; sample < a.places.length; sample++) {
    if (a.places[sample] < 0 || b.places[sample] < 0) continue;
    pairing.first.push(a.places[sample]);
    pairing.second.push(b.places[sample]);
  }
  return pairing;
}

function comparePair(a: Rival, b: Rival): Omit<Comparison, 'attack' | 'p_adjusted'> {
  const first = a.detections;
  const second = b.detections;
  const pairing = pairingOf(a, b);
  const n_shared = pairing.first.length;
  let only_first = 0;
  let only_second = 0;
  for (let i = 0; i < n_shared; i++) {
    const found = first.found[pairing.first[i]];
    if (found === second.found[pairing.second[i]]) continue;
    if (found) only_first++;
    else only_second++;
  }
  const sizes = [first.found.length, second.found.length] as const;
  const size = Math.min(...sizes);
  const difference = first.rate - second.rate;
  const p_value = differenceTest(first, second, pairing);
  const variance =
    differenceVariance((first.rate + second.rate) / 2, sizes, n_shared, only_first + only_second) +
    thresholdError(first, difference > 0 ? 'strict' : 'lenient') +
    thresholdError(second, difference > 0 ? 'lenient' : 'strict');
  // With paired samples and known thresholds, size × variance is the discordant share.
  const needed = samplesNeeded(size * variance, difference);
  // The formula does not see that a smaller run may have too few negatives for the target.
  const fewest =
    p_value >= 0.05
      ? size + 1
      : Math.ceil(size / Math.max(1, Math.min(a.allowed, b.allowed)) - 1e-9);
  return {
    first: a.watermark,
    second: b.watermark,
    difference,
    n_shared,
    only_first,
    only_second,
    p_value,
    samples_needed: needed === null ? null : Math.max(needed, fewest),
  };
}

function detectionsIn({ marked, unmarked, calibration }: Group, result: Result): Detections {
  const { target_fpr, nominal } = result.threshold_fit;
  if (nominal) return knownDetections(testedOf(marked).map((each) => isAccepted(each, target_fpr)));
  const fitting = calibration.length > 0 ? calibration : unmarked;
  return detectionsOf(scoresOf(marked), scoresOf(fitting), target_fpr);
}

function rivalsOf(entries: { group: Group; result: Result }[]): Rival[] {
  const numbers = new Map<SampleId, number>();
  for (const { group } of entries)
    for (const sample of group.samples.marked)
      if (!numbers.has(sample)) numbers.set(sample, numbers.size);
  return entries.map(({ group, result }) => ({
    watermark: group.watermark,
    detections: detectionsIn(group, result),
    allowed: result.threshold_fit.nominal
      ? Infinity
      : result.threshold_fit.n_negatives * result.threshold_fit.target_fpr,
    places: placesOf(group.samples.marked, numbers),
  }));
}

type Pair = ReturnType<typeof comparePair>;

function pairsOf(entries: { group: Group; result: Result }[]): Pair[] {
  const rivals = entries.length > 1 ? rivalsOf(entries) : [];
  return rivals.flatMap((a, index) => rivals.slice(index + 1).map((b) => comparePair(a, b)));
}

/** The same pair under each seed. */
function pairOverSeeds(pairs: readonly Pair[]): Pair {
  if (pairs.length === 1) return pairs[0];
  const meanOf = (name: 'difference' | 'n_shared' | 'only_first' | 'only_second'): number =>
    mean(pairs.map((pair) => pair[name]));
  const needs = pairs.map(({ samples_needed }) => samples_needed ?? Infinity).sort((a, b) => a - b);
  const needed = needs[needs.length >> 1];
  return {
    ...pairs[0],
    difference: meanOf('difference'),
    n_shared: Math.round(meanOf('n_shared')),
    only_first: Math.round(meanOf('only_first')),
    only_second: Math.round(meanOf('only_second')),
    p_value: dependentPValue(pairs),
    samples_needed: Number.isFinite(needed) ? needed : null,
  };
}

function pairsOverSeeds(entries: { group: Group; result: Result }[]): Pair[] {
  const repeats = entries.flatMap(({ group, result }) =>
    (group.repeats ?? []).map((repeat) => ({ group: repeat, result })),
  );
  if (repeats.length === 0) return pairsOf(entries);
  const seeds = new Set(repeats.map(({ group }) => group.seed));
  const byName = new Map<string, Pair[]>();
  for (const seed of seeds) {
    for (const pair of pairsOf(repeats.filter(({ group }) => group.seed === seed))) {
      const name = JSON.stringify([pair.first, pair.second]);
      byName.set(name, [...(byName.get(name) ?? []), pair]);
    }
  }
  return [...byName.values()].map(pairOverSeeds);
}

/** `results` go with `groups`, one for one. */
export function compareWatermarks(
  groups: readonly Group[],
  results: readonly Result[],
): Comparison[] {
  const all = groups.map((group, index) => ({ group, result: results[index] }));
  return [...new Set(groups.map(({ attack }) => attack))].flatMap((attack) => {
    const pairs = pairsOverSeeds(all.filter(({ group }) => group.attack === attack));
    const adjusted = holm(pairs.map(({ p_value }) => p_value));
    return pairs.map((pair, index) => ({ attack, ...pair, p_adjusted: adjusted[index] }));
  });
}
