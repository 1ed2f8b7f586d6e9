/** Whether two methods' detection rates differ, when each threshold is itself read from negatives. */

import { clamp, range, sum } from '../../core/math/numbers.ts';
import { normalTail } from '../../core/math/statistics.ts';
import { hitChances, type Side } from './hit-counts.ts';
import { countAbove, descending, finite } from './sorted-scores.ts';
import { highestRefused } from './threshold-fit.ts';

/** For notes and methods paragraphs. */
export const COMPARISON_METHOD =
  "Watermarks are compared by McNemar's test on the samples that they share, averaged over where " +
  "each true threshold may lie, with Holm's correction within each attack.";

export const NOMINAL_COMPARISON_METHOD =
  "Watermarks are compared by McNemar's test on the samples that they share, with Holm's correction within each attack.";

/** A few thresholds that stand for all the possible ones, from the highest down. */
interface Levels {
  weights: number[];
  hits: number[];
  /** For each marked score, the first level that passes it. */
  entry: Uint8Array;
}

/** What a comparison needs of one method. */
export interface Detections extends Record<Side, Levels> {
  /** Whether each marked score passes the reported threshold. */
  found: boolean[];
  rate: number;
}

/** The places, in two methods' marked scores, of the samples that both have. */
export interface Pairing {
  first: number[];
  second: number[];
}

/** Pools the counts in bins of one unit of log odds, which keeps the rare ones that decide a small p. */
function pooled(chances: Float64Array): { hits: number; weight: number }[] {
  const bins = new Map<number, number[]>();
  let below = 0;
  chances.forEach((chance, hits) => {
    if (chance === 0) return;
    const middle = clamp(below + chance / 2, 1e-6, 1 - 1e-6);
    const key = Math.round(Math.log(middle / (1 - middle)));
    bins.set(key, bins.get(key) ?? []);
    bins.get(key)?.push(hits);
    below += chance;
  });
  return [...bins.values()].map((counts) => {
    const weight = sum(counts.map((hits) => chances[hits]));
    let rest = weight / 2;
    for (const hits of counts) {
      rest -= chances[hits];
      if (rest <= 0) return { hits, weight };
    }
    return { hits: counts[0], weight };
  });
}

/** `ranks` count the marked scores above each one. */
function levelsOf(chances: Float64Array, ranks: number[]): Levels {
  const levels = pooled(chances);
  const hits = levels.map((level) => level.hits);
  const entryByRank = new Uint8Array(ranks.length).fill(levels.length);
  hits.forEach((count, level) => entryByRank.fill(level, level > 0 ? hits[level - 1] : 0, count));
  return {
    weights: levels.map(({ weight }) => weight),
    hits,
    entry: new Uint8Array(ranks.map((rank) => entryByRank[rank])),
  };
}

export function detectionsOf(
  marked: readonly number[],
  negatives: readonly number[],
  targetFpr: number,
): Detections {
  const sorted = descending(marked);
  const sortedNegatives = descending(negatives);
  const ranks = marked.map((score) => countAbove(sorted, finite(score)));
  const hits = countAbove(sorted, highestRefused(sortedNegatives, targetFpr));
  const levels = (side: Side): Levels =>
    levelsOf(hitChances(sorted, sortedNegatives, targetFpr, side), ranks);
  return {
    found: ranks.map((rank) => rank < hits),
    rate: hits / marked.length,
    strict: levels('strict'),
    lenient: levels('lenient'),
  };
}

/** For a threshold that is known beforehand. */
export function knownDetections(found: boolean[]): Detections {
  const hits = found.filter(Boolean).length;
  const entry = Uint8Array.from(found, (isFound) => (isFound ? 0 : 1));
  const only = { weights: [1], hits: [hits], entry };
  return { found, rate: hits / found.length, strict: only, lenient: only };
}

const MOST_EXACT_PAIRS = 1000;
const coinTails: Float64Array[] = [];

/** The chance of at least so many heads in fair tosses. A report asks this millions of times. */
function coinTail(heads: number, tosses: number): number {
  if (!(tosses in coinTails)) {
    const tails = new Float64Array(tosses + 1);
    let mass = 0.5 ** tosses;
    for (let count = tosses; count >= 0; count--) {
      tails[count] = (tails.at(count + 1) ?? 0) + mass;
      mass *= count / (tosses - count + 1);
    }
    coinTails[tosses] = tails;
  }
  return coinTails[tosses][heads];
}

/** Cell (i, j) counts the shared samples that the first passes by level i and the second by level j. */
function jointHits(first: Levels, second: Levels, pairing: Pairing): Int32Array[] {
  const table = range(first.hits.length + 1).map(() => new Int32Array(second.hits.length + 1));
  for (let i = 0; i < pairing.first.length; i++)
    table[first.entry[pairing.first[i]]][second.entry[pairing.second[i]]]++;
  table.forEach((row, i) => {
    for (let j = 0, before = 0; j < row.length; j++) {
      before += row[j];
      row[j] = before + (i > 0 ? table[i - 1][j] : 0);
    }
  });
  return table;
}

/** The variance of a difference of two equal rates, from samples that may be partly shared. */
export function differenceVariance(
  rate: number,
  sizes: readonly [number, number],
  shared: number,
  discordant: number,
): number {
  const [m, n] = sizes;
  const alone = (m - shared) / m ** 2 + (n - shared) / n ** 2 + shared * (1 / m - 1 / n) ** 2;
  return rate * (1 - rate) * alone + discordant / (m * n);
}

/** The one-sided p-value of the first's lead, averaged over both methods' levels. */
function leadChance(first: Levels, second: Levels, pairing: Pairing): number {
  const sizes = [first.entry.length, second.entry.length] as const;
  const [m, n] = sizes;
  const shared = pairing.first.length;
  const both = jointHits(first, second, pairing);
  let total = 0;
  for (let i = 0; i < first.hits.length; i++) {
    for (let j = 0; j < second.hits.length; j++) {
      const onlyFirst = both[i][second.hits.length] - both[i][j];
      const discordant = onlyFirst + both[first.hits.length][j] - both[i][j];
      let chance: number;
      if (shared === m && shared === n && discordant <= MOST_EXACT_PAIRS) {
        chance = coinTail(onlyFirst, discordant);
      } else {
        const rate = (first.hits[i] + second.hits[j]) / (m + n);
        const lead = (first.hits[i] - 0.5) / m - (second.hits[j] + 0.5) / n;
        chance = normalTail(lead / Math.sqrt(differenceVariance(rate, sizes, shared, discordant)));
      }
      total += first.weights[i] * second.weights[j] * chance;
    }
  }
  return total;
}

/** Two-sided. The leader is taken at its strict thresholds and the other at its lenient ones. */
export function differenceTest(first: Detections, second: Detections, pairing: Pairing): number {
  if (first.rate === second.rate) return 1;
  if (first.rate < second.rate)
    return differenceTest(second, first, { first: pairing.second, second: pairing.first });
  return Math.min(1, 2 * leadChance(first.strict, second.lenient, pairing));
}

/** The mean square by which the unknown threshold moves a method's detection rate from the reported one. */
export function thresholdError(detections: Detections, side: Side): number {
  const { hits, weights, entry } = detections[side];
  return sum(hits.map((count, i) => weights[i] * (count / entry.length - detections.rate) ** 2));
}
