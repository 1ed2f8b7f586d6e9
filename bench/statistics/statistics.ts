// Measures by simulation how often the intervals hold the truth and the tests find a difference.
// It takes the number of trials for each setting, then any of the names of CHECKS, and prints a line for each check and sample count.

import { mean, range } from '../../src/core/math/numbers.ts';
import { FAMILIES, type ScoreModel, scoreModel } from './score-models.ts';
import {
  advisedPower,
  type Design,
  differenceRate,
  ruleCoverage,
  targetCoverage,
} from './simulations.ts';

const trials = Number(process.argv[2] ?? 400);
if (!Number.isInteger(trials) || trials < 1)
  throw new Error('Give a whole number of trials, such as 400.');

const families = Object.keys(FAMILIES);
let seed = 0;

function design(count: number, more: Partial<Design> = {}): Design {
  return { marked: count, unmarked: count, targetFpr: 0.01, trials, seed: ++seed, ...more };
}

function normal(shift: number, sigma = 1): ScoreModel {
  return { marked: (z) => shift + sigma * z, unmarked: (z) => z, rate: NaN };
}

function show(check: string, count: number, found: [setting: string, share: number][]): void {
  const sorted = found.toSorted((a, b) => a[1] - b[1]);
  const [lowest, highest] = [0, sorted.length - 1].map(
    (i) => `${sorted[i][1].toFixed(3)} (${sorted[i][0]})`,
  );
  const average = mean(found.map(([, share]) => share)).toFixed(3);
  console.log(
    `${check}, ${count} samples, ${found.length} settings: mean ${average}, from ${lowest} to ${highest}`,
  );
}

function checkTargets(count: number): void {
  const settings: [number, 'adds' | 'moves', Partial<Design>][] = [
    [0.2, 'moves', {}],
    [0.5, 'adds', {}],
    [0.95, 'adds', { correlation: 0.8 }],
    [0.5, 'moves', { targetFpr: 0.001 }],
    [0.9, 'adds', { targetFpr: 0.001 }],
    [0.7, 'adds', { targetFpr: 0.05, unmarked: 50 }],
    [0.7, 'adds', { unmarked: 32, calibration: 200 }],
  ];
  const found = families.flatMap((family) =>
    settings.map(([rate, mark, more]) => {
      const each = design(count, more);
      const coverage = targetCoverage(scoreModel(family, each.targetFpr, rate, mark), each);
      return { name: `${family} ${rate} ${JSON.stringify(more)}`, ...coverage };
    }),
  );
  show(
    'Detection rate covered',
    count,
    found.map(({ name, tpr }) => [name, tpr]),
  );
  show(
    'False positive rate covered',
    count,
    found.map(({ name, fpr }) => [name, fpr]),
  );
}

function checkRules(count: number): void {
  const models = Object.entries({
    useless: normal(0),
    good: normal(3),
    wide: normal(9, 5),
    narrow: normal(1.5, 0.1),
    tied: scoreModel('16 bits', 0.01, 0.5, 'moves'),
    skewed: scoreModel('lognormal', 0.01, 0.2, 'adds'),
  });
  const found = models.flatMap(([name, model]) =>
    [count, count < 100 ? 300 : 32].map((unmarked) => ({
      name: `${name}, ${unmarked} negatives`,
      best: ruleCoverage(model, design(count, { unmarked }), 'best'),
      fixed: ruleCoverage(model, design(count, { unmarked }), { threshold: model.marked(0) }),
    })),
  );
  show(
    'AUC covered',
    count,
    found.map(({ name, best, fixed }) => [name, (best.auc + fixed.auc) / 2]),
  );
  for (const rule of ['best', 'fixed'] as const)
    show(
      `Rates at the ${rule} threshold covered`,
      count,
      found.map((each) => [each.name, Math.min(each[rule].tpr, each[rule].fpr)]),
    );
}

function checkEqualMethods(count: number): void {
  const rivals = [
    ...['normal', 'lognormal', '48 bits'].map((family) => [family, family]),
    ...['t(4)', 'Gumbel', 'lognormal', 'clipped', '16 bits'].map((family) => ['uniform', family]),
  ];
  const settings: [number, Partial<Design>][] = [
    [0.5, {}],
    [0.9, { correlation: 0.9 }],
    [0.5, { targetFpr: 0.001, correlation: 1 }],
    [0.7, { targetFpr: 0.05, overlap: 0.5, correlation: 0.5, unmarked: 32, calibration: 200 }],
  ];
  const found = rivals.flatMap((names) =>
    settings.map(([rate, more]): [string, number] => {
      const each = design(count, more);
      const models = names.map((family) => scoreModel(family, each.targetFpr, rate, 'adds'));
      return [
        `${names.join(' and ')} ${rate} ${JSON.stringify(more)}`,
        differenceRate(models, each),
      ];
    }),
  );
  const five = range(5).map(() => normal(1));
  show('Equal methods differ', count, [
    ...found,
    ['five methods', differenceRate(five, design(count, { targetFpr: 0.2 }))],
  ]);
}

function checkPower(count: number): void {
  for (const rates of [
    [0.9999, 0.01],
    [0.95, 0.1],
    [0.9, 0.5],
  ]) {
    const models = rates.map((rate) => scoreModel('normal', 0.01, rate, 'adds'));
    const found = differenceRate(models, design(count));
    const { samples, power } = advisedPower(models, design(count));
    console.log(
      `${rates.join(' against ')}, ${count} samples: found ${found}; with the advised ${samples}, ${power}`,
    );
  }
}

function checkWidth(count: number): void {
  const { width, tpr } = targetCoverage(scoreModel('normal', 0.01, 0.7, 'adds'), design(count));
  console.log(
    `Normal scores at a rate of 0.7, ${count} samples: width ${width.toFixed(3)}, covered ${tpr}`,
  );
}

const CHECKS = {
  targets: checkTargets,
  equal: checkEqualMethods,
  rules: checkRules,
  power: checkPower,
  width: checkWidth,
};
const chosen = process.argv.slice(3);
for (const [index, [name, check]] of Object.entries(CHECKS).entries()) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  seed = 10_000 * index;
  for (const count of [32, 100, 500, 1000]) check(count);
}
