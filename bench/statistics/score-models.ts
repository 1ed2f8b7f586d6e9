// Score distributions whose true rates are known, for checking intervals and tests by simulation.

import { range } from '../../src/core/math/numbers.ts';
import { binomialTail, edgeOf, normalTail } from '../../src/core/math/statistics.ts';
import type { Random } from '../../src/core/random/random.ts';
import type { Group } from '../../src/evaluation/report/groups.ts';
import type { ScoreRecord } from '../../src/evaluation/runs/records.ts';

/** Turns a standard normal draw into a score, and never falls as the draw rises. */
export type Transform = (z: number) => number;

function bitAccuracy(bits: number): Transform {
  const tails = range(bits).map((right) => binomialTail(right + 1, bits, 0.5));
  return (z) => {
    const share = normalTail(z);
    return tails.filter((tail) => tail > share).length / bits;
  };
}

/** Student's T with four degrees of freedom, whose quantiles have a closed form. */
function student(z: number): number {
  const root = Math.sqrt(4 * normalTail(z) * normalTail(-z));
  return (
    2 * Math.sign(z) * Math.sqrt(Math.max(0, Math.cos(Math.acos(Math.min(1, root)) / 3) / root - 1))
  );
}

export const FAMILIES: Record<string, Transform> = {
  normal: (z) => z,
  uniform: (z) => normalTail(-z),
  't(4)': student,
  Gumbel: (z) => -Math.log(-Math.log1p(-normalTail(z))),
  exponential: (z) => -Math.log(normalTail(z)),
  lognormal: Math.exp,
  clipped: (z) => Math.max(0, z - 1.5),
  'p-value': (z) => -normalTail(z),
  'heavy-tailed probability': (z) => 1 / (1 + Math.exp(-student(z))),
  cosine: (z) => Math.tanh(z / 8),
  '8 bits': bitAccuracy(8),
  '16 bits': bitAccuracy(16),
  '48 bits': bitAccuracy(48),
};

export interface ScoreModel {
  marked: Transform;
  unmarked: Transform;
  /** The true detection rate at the target false positive rate. */
  rate: number;
}

/** The draw that this share of all draws exceeds. */
function drawAt(share: number): number {
  return edgeOf(-9, 9, (z) => normalTail(z) >= share);
}

/** The true share of scores at or above a threshold. */
export function shareFrom(scores: Transform, threshold: number): number {
  return normalTail(edgeOf(-8, 8, (z) => scores(z) < threshold));
}

/**
 * A method with a true detection rate of `rate`. A mark either adds a constant to the score, which gives
 * marked scores the shape of the unmarked ones, or moves the draw behind it. Tied and bounded scores take the second.
 */
export function scoreModel(
  family: string,
  targetFpr: number,
  rate: number,
  mark: 'adds' | 'moves',
): ScoreModel {
  const unmarked = FAMILIES[family];
  const cut = unmarked(drawAt(targetFpr));
  if (mark === 'adds' && !/bits|clipped|p-value|probability|cosine/.test(family)) {
    const shift = cut - unmarked(drawAt(rate));
    return { unmarked, marked: (z) => unmarked(z) + shift, rate };
  }
  const shift = edgeOf(-8, 8, (z) => unmarked(z) <= cut) - drawAt(rate);
  // If unmarked pictures reach the highest score more often than the target allows, nothing can pass.
  const canPass = unmarked(8) > cut;
  return { unmarked, marked: (z) => unmarked(z + shift), rate: canPass ? rate : 0 };
}

export function draws(random: Random, count: number): number[] {
  return range(count).map(() => random.normal());
}

/** New standard normal draws with this correlation to the given ones. */
export function correlated(random: Random, given: number[], correlation: number): number[] {
  return given.map((z) => correlation * z + Math.sqrt(1 - correlation ** 2) * random.normal());
}

/** Plain scores as a report's group. The samples are numbered from `firstSample`. */
export function groupOf(
  watermark: string,
  scores: { marked: number[]; unmarked: number[]; calibration?: number[] },
  firstSample = 0,
): Group {
  const rows = (values: number[], marked: boolean): ScoreRecord[] =>
    values.map(
      (score) => ({ watermark, attack: 'none', marked, detection: { score } }) as ScoreRecord,
    );
  const numbers = (values: number[]): number[] => values.map((_, i) => firstSample + i);
  return {
    watermark,
    attack: 'none',
    marked: rows(scores.marked, true),
    unmarked: rows(scores.unmarked, false),
    calibration: rows(scores.calibration ?? [], false),
    samples: { marked: numbers(scores.marked), unmarked: numbers(scores.unmarked) },
  };
}
