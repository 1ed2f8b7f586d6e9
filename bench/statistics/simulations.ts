// Repeats an evaluation on simulated scores, and counts how often its intervals and tests are right.

import { mean, range } from '../../src/core/math/numbers.ts';
import type { Interval } from '../../src/core/math/statistics.ts';
import { Random } from '../../src/core/random/random.ts';
import type { Experiment } from '../../src/evaluation/experiment/experiment.ts';
import { compareWatermarks, type Comparison } from '../../src/evaluation/report/comparisons.ts';
import type { Group } from '../../src/evaluation/report/groups.ts';
import { type Result, resultOf } from '../../src/evaluation/report/results.ts';
import {
  ratesAtTarget,
  type Rule,
  sortScores,
  successRates,
} from '../../src/evaluation/statistics/rates.ts';
import { correlated, draws, groupOf, type ScoreModel, shareFrom } from './score-models.ts';

export interface Design {
  marked: number;
  unmarked: number;
  /** Separate negatives that fit the threshold. */
  calibration?: number;
  /** Between two methods' draws for one sample. For one method, between its marked and unmarked draws. */
  correlation?: number;
  /** The share of a second method's samples that the first has too. */
  overlap?: number;
  targetFpr: number;
  trials: number;
  seed: number;
}

function holds([low, high]: Interval, truth: number): number {
  return Number(low <= truth + 1e-9 && truth - 1e-9 <= high);
}

function meansOf<K extends string>(
  { trials, seed }: Design,
  trial: (random: Random) => Record<K, number>,
): Record<K, number> {
  const random = new Random(seed);
  const all = range(trials).map(() => trial(random));
  const names = Object.keys(all[0]) as K[];
  const means = names.map((name) => [name, mean(all.map((each) => each[name]))]);
  return Object.fromEntries(means) as Record<K, number>;
}

/** Coverage of the two rates' intervals at a target, and the true false positive rate beside the expected. */
export function targetCoverage(
  model: ScoreModel,
  design: Design,
): Record<'tpr' | 'fpr' | 'width' | 'trueFpr' | 'expectedFpr', number> {
  return meansOf(design, (random) => {
    const base = draws(random, Math.max(design.marked, design.unmarked));
    const scores = sortScores(
      base.slice(0, design.marked).map(model.marked),
      correlated(random, base.slice(0, design.unmarked), design.correlation ?? 0).map(
        model.unmarked,
      ),
      draws(random, design.calibration ?? 0).map(model.unmarked),
    );
    const rates = ratesAtTarget(scores, design.targetFpr);
    const trueFpr = shareFrom(model.unmarked, rates.threshold);
    return {
      tpr: holds(rates.tpr_ci, model.rate),
      fpr: holds(rates.fpr_ci, trueFpr),
      width: rates.tpr_ci[1] - rates.tpr_ci[0],
      trueFpr,
      expectedFpr: rates.threshold_fit.expected_fpr,
    };
  });
}

/** Averages over the marked draws the share of unmarked scores that each beats, a tie as half. */
function trueArea({ marked, unmarked }: ScoreModel): number {
  const grid = range(4001).map((i) => (i - 2000) / 400);
  const density = (z: number): number => Math.exp(-(z * z) / 2);
  const beaten = (score: number): number =>
    1 - (shareFrom(unmarked, score) + shareFrom(unmarked, score + 1e-9)) / 2;
  return mean(grid.map((z) => density(z) * beaten(marked(z)))) / mean(grid.map(density));
}

/** Coverage of the area's interval, and of both rates' at the threshold that a rule gives. */
export function ruleCoverage(
  model: ScoreModel,
  design: Design,
  rule: Rule,
): Record<'tpr' | 'fpr' | 'auc', number> {
  const area = trueArea(model);
  return meansOf(design, (random) => {
    const marked = draws(random, design.marked).map(model.marked);
    const rates = successRates(marked, draws(random, design.unmarked).map(model.unmarked), rule);
    return {
      tpr: holds(rates.tpr_ci, shareFrom(model.marked, rates.threshold)),
      fpr: holds(rates.fpr_ci, shareFrom(model.unmarked, rates.threshold)),
      auc: holds(rates.auc_ci, area),
    };
  });
}

export function resultAt(group: Group, target_fpr: number): Result {
  return resultOf(group, { attacks: {}, detection: { target_fpr } as Experiment['detection'] });
}

export function comparisonsAt(groups: Group[], targetFpr: number): Comparison[] {
  return compareWatermarks(
    groups,
    groups.map((group) => resultAt(group, targetFpr)),
  );
}

function comparedOnce(models: ScoreModel[], design: Design, random: Random): Comparison[] {
  const offset = Math.round(design.marked * (1 - (design.overlap ?? 1)));
  const counts = [design.marked, design.unmarked, design.calibration ?? 0];
  const bases = counts.map((count) => draws(random, count + offset));
  const groups = models.map((model, index) => {
    const start = index === 0 ? 0 : offset;
    const [marked, unmarked, calibration] = bases.map((base, side) =>
      correlated(
        random,
        base.slice(start, start + counts[side]),
        Math.sqrt(design.correlation ?? 0),
      ).map(side === 0 ? model.marked : model.unmarked),
    );
    return groupOf(`method ${index}`, { marked, unmarked, calibration }, start);
  });
  return comparisonsAt(groups, design.targetFpr);
}

/** How often any two of the methods are called different, after Holm's correction. */
export function differenceRate(models: ScoreModel[], design: Design): number {
  return meansOf(design, (random) => ({
    found: Number(comparedOnce(models, design, random).some((pair) => pair.p_adjusted < 0.05)),
  })).found;
}

/** The power at the median `samples_needed` of pilot runs of this design. */
export function advisedPower(
  models: ScoreModel[],
  design: Design,
): { samples: number; power: number } {
  const random = new Random(design.seed);
  const advice = range(design.trials)
    .map(() => comparedOnce(models, design, random)[0].samples_needed ?? Infinity)
    .sort((a, b) => a - b);
  const samples = advice[advice.length >> 1];
  const unmarked = Math.round((samples * design.unmarked) / design.marked);
  return { samples, power: differenceRate(models, { ...design, marked: samples, unmarked }) };
}
