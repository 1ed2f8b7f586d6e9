import { InputError, quote } from '../core/errors.ts';
import { type Interval, Z_95 } from '../core/statistics.ts';

/** Calling every score at or above `threshold` marked gives these counts. */
export interface OperatingPoint {
  threshold: number;
  truePositives: number;
  falsePositives: number;
}

export function checkScores(scores: readonly number[], side: string): void {
  if (scores.length === 0)
    throw new InputError(`there are no ${side} scores. Rates need both kinds.`);
  const bad = scores.findIndex((score) => typeof score !== 'number' || Number.isNaN(score));
  if (bad >= 0)
    throw new InputError(
      `${side} score ${bad} is ${quote(scores[bad])}. Remove it or give a number.`,
    );
}

export function justAbove(value: number): number {
  if (value === 0) return Number.MIN_VALUE;
  if (value === Infinity) return value;
  const bits = new BigInt64Array(Float64Array.of(value).buffer);
  bits[0] += value > 0 ? 1n : -1n;
  return new Float64Array(bits.buffer)[0];
}

/** Every distinct outcome of a threshold, from rejecting all to accepting all. Ties never split. */
export function rocCurve(marked: readonly number[], unmarked: readonly number[]): OperatingPoint[] {
  checkScores(marked, 'marked');
  checkScores(unmarked, 'unmarked');
  const [positives, negatives] = [marked, unmarked].map((scores) =>
    Float64Array.from(scores).sort().reverse(),
  );
  const top = Math.max(positives[0], negatives[0]);
  const points = [{ threshold: justAbove(top), truePositives: 0, falsePositives: 0 }];
  for (let hits = 0, alarms = 0; hits < positives.length || alarms < negatives.length;) {
    const threshold = Math.max(positives.at(hits) ?? -Infinity, negatives.at(alarms) ?? -Infinity);
    while (positives[hits] === threshold) hits++;
    while (negatives[alarms] === threshold) alarms++;
    points.push({ threshold, truePositives: hits, falsePositives: alarms });
  }
  return points;
}

/** The chance that a marked score beats an unmarked one, with a tie as half a win. */
export function areaUnder(curve: readonly OperatingPoint[]): number {
  let twice = 0;
  for (let i = 1; i < curve.length; i++) {
    const [from, to] = [curve[i - 1], curve[i]];
    twice += (to.falsePositives - from.falsePositives) * (to.truePositives + from.truePositives);
  }
  const last = curve[curve.length - 1];
  return twice / (2 * last.truePositives * last.falsePositives);
}

/**
 * A score interval with Hanley and McNeil's variance, made symmetric in the two counts (Newcombe,
 * Statistics in Medicine, 2006). Unlike a bootstrap, it keeps its width when the area is 1.
 */
export function areaInterval(area: number, positives: number, negatives: number): Interval {
  const others = (positives + negatives) / 2 - 1;
  const variance = (a: number): number =>
    (a * (1 - a) * (1 + others * ((1 - a) / (2 - a) + a / (1 + a)))) / (positives * negatives);
  const edgeTowards = (limit: number): number => {
    let [inside, outside] = [area, limit];
    for (let round = 0; round < 60; round++) {
      const middle = (inside + outside) / 2;
      if ((middle - area) ** 2 <= Z_95 ** 2 * variance(middle)) inside = middle;
      else outside = middle;
    }
    return inside;
  };
  return [edgeTowards(0), edgeTowards(1)];
}
