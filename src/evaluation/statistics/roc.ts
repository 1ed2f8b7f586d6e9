import { InputError, quote } from '../../core/errors.ts';
import { edgeOf, type Interval, Z_95 } from '../../core/math/statistics.ts';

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
  return curveOfSorted(
    Float64Array.from(marked).sort().reverse(),
    Float64Array.from(unmarked).sort().reverse(),
  );
}

/** {@link rocCurve} of scores that are in descending order already. */
export function curveOfSorted(positives: Float64Array, negatives: Float64Array): OperatingPoint[] {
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
    const from = curve[i - 1];
    const to = curve[i];
    twice += (to.falsePositives - from.falsePositives) * (to.truePositives + from.truePositives);
  }
  const last = curve[curve.length - 1];
  return twice / (2 * last.truePositives * last.falsePositives);
}

/** The variance of the area as DeLong, DeLong and Clarke-Pearson estimate it (Biometrics, 1988). */
function areaVariance(curve: readonly OperatingPoint[], area: number): number {
  const { truePositives: positives, falsePositives: negatives } = curve[curve.length - 1];
  let ofMarked = 0;
  let ofUnmarked = 0;
  for (let i = 1; i < curve.length; i++) {
    const from = curve[i - 1];
    const to = curve[i];
    const beaten = 1 - (from.falsePositives + to.falsePositives) / (2 * negatives);
    const beatenBy = (from.truePositives + to.truePositives) / (2 * positives);
    ofMarked += (to.truePositives - from.truePositives) * (beaten - area) ** 2;
    ofUnmarked += (to.falsePositives - from.falsePositives) * (beatenBy - area) ** 2;
  }
  const ofMean = (squares: number, count: number): number =>
    count > 1 ? squares / (count * (count - 1)) : 0;
  return ofMean(ofMarked, positives) + ofMean(ofUnmarked, negatives);
}

/**
 * A score interval with Hanley and McNeil's variance, made symmetric in the two counts (Newcombe,
 * Statistics in Medicine, 2006). Unlike a bootstrap, it keeps its width when the area is 1. That
 * variance is too small if one side's scores spread much more than the other's, so it is scaled up to
 * `seenVariance` where that is larger.
 */
export function areaInterval(
  area: number,
  positives: number,
  negatives: number,
  seenVariance = 0,
): Interval {
  const others = (positives + negatives) / 2 - 1;
  const variance = (a: number): number =>
    (a * (1 - a) * (1 + others * ((1 - a) / (2 - a) + a / (1 + a)))) / (positives * negatives);
  const excess = seenVariance > variance(area) ? seenVariance / variance(area) : 1;
  const plausible = (a: number): boolean => (a - area) ** 2 <= Z_95 ** 2 * excess * variance(a);
  return [edgeOf(area, 0, plausible), edgeOf(area, 1, plausible)];
}

/**
 * A 95% interval of {@link areaUnder}. It also leaves room for a kind of score that is rare enough to be
 * missing from the smaller side, which no variance can show.
 */
export function areaIntervalOf(curve: readonly OperatingPoint[]): Interval {
  const { truePositives, falsePositives } = curve[curve.length - 1];
  const area = areaUnder(curve);
  const [low, high] = areaInterval(area, truePositives, falsePositives, areaVariance(curve, area));
  const seen = 0.05 ** (1 / Math.min(truePositives, falsePositives));
  return [Math.min(low, area * seen), Math.max(high, 1 - (1 - area) * seen)];
}
