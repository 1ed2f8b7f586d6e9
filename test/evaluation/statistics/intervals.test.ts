import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { draws, FAMILIES, groupOf } from '../../../bench/statistics/score-models.ts';
import { comparisonsAt, resultAt } from '../../../bench/statistics/simulations.ts';
import { range } from '../../../src/core/math/numbers.ts';
import { proportionInterval } from '../../../src/core/math/statistics.ts';
import { Random } from '../../../src/core/random/random.ts';
import { parseExperiment } from '../../../src/evaluation/experiment/experiment.ts';
import { mcNemar } from '../../../src/evaluation/report/comparisons.ts';
import { groupScores } from '../../../src/evaluation/report/groups.ts';
import { resultOf } from '../../../src/evaluation/report/results.ts';
import { successRates, thresholdNote } from '../../../src/evaluation/statistics/rates.ts';
import { negativesNeeded } from '../../../src/evaluation/statistics/threshold-fit.ts';
import { fixture } from '../../support/fixtures.ts';
import { largestGap } from '../../support/pattern.ts';

const oracle = fixture('rates');
const normals = (seed, count, shift = 0) => draws(new Random(seed), count).map((z) => z + shift);
const at1 = { target_fpr: 0.01 };

describe('thresholds', () => {
  test('depend on the negatives alone', () => {
    const unmarked = range(100);
    const { threshold } = successRates([500], unmarked, at1);
    expect(successRates([98.5, 3], unmarked, at1).threshold).toBe(threshold);
    expect(threshold).toBeGreaterThan(98);
    expect(threshold).toBeCloseTo(98, 10);
  });

  test.each(oracle.negatives_needed)(
    'a target of %f needs %i negatives, by SciPy',
    (target, count) => expect(negativesNeeded(target)).toBe(count),
  );

  test('say what they will do on new negatives', () => {
    expect(thresholdNote(successRates([500], range(100), at1))).toMatch(
      /from 100 negatives lets about 2% .* 0\.025% to 5\.4%.* use 800 negatives/,
    );
    expect(thresholdNote(successRates([5000], range(800), at1))).not.toMatch(/use/);
    expect(thresholdNote(successRates([1], [0], { threshold: 1 }))).toBeUndefined();
  });
});

describe('the interval at a target', () => {
  test('and the test equal sums by SciPy', () => {
    const { first, second, negatives, target_fpr, tpr_ci, p_value } = oracle.many_negatives;
    const groups = [first, second].map((marked, i) =>
      groupOf(`${i}`, { marked, unmarked: negatives }),
    );
    expect(largestGap(resultAt(groups[0], target_fpr).tpr_ci, tpr_ci)).toBeLessThan(1e-6);
    // The test pools the possible thresholds, so it is near the full sum but not equal to it.
    expect(comparisonsAt(groups, target_fpr)[0].p_value / p_value).toBeCloseTo(1, 1);
  });

  test("is Clopper and Pearson's where the threshold does not matter", () => {
    const marked = range(50).map((i) => (i < 35 ? 1e6 : -1e6));
    const { tpr_ci } = successRates(marked, normals(1, 100), at1);
    expect(largestGap(tpr_ci, proportionInterval(35, 50))).toBeLessThan(1e-6);
  });

  test('stays above 0.9 for well separated scores', () => {
    const lows = range(20).map(
      (seed) => successRates(normals(seed, 100, 7), normals(seed + 99, 100), at1).tpr_ci[0],
    );
    expect(Math.min(...lows)).toBeGreaterThan(0.9);
  });

  test.each([
    ['p-values', (z) => 1e-6 * FAMILIES.uniform(z), FAMILIES.uniform, true],
    ['accuracies', (z) => FAMILIES['48 bits'](z + 6), FAMILIES['48 bits'], false],
    ['percentages', () => 100, (z) => 100 * FAMILIES['16 bits'](z), false],
  ])('stays above 0.85 for separated %s, from 150 negatives', (_, marked, unmarked, reverse) => {
    for (const seed of range(20)) {
      const scores = [normals(seed, 150).map(marked), normals(seed + 99, 150).map(unmarked)];
      expect(successRates(...scores, at1, reverse).tpr_ci[0]).toBeGreaterThan(0.85);
    }
  });

  const score = fc.oneof(
    fc.integer({ min: -3, max: 3 }),
    fc.double({ noNaN: true }),
    fc.constantFrom(Infinity, -Infinity),
  );
  const scores = fc.array(score, { minLength: 1, maxLength: 25 });
  const target = fc.constantFrom(0, 0.001, 0.01, 0.3, 1);

  test('holds its estimate, ignores order and is never NaN, whatever the scores', () => {
    const check = (marked, unmarked, other, targetFpr) => {
      const group = groupOf('a', { marked, unmarked });
      const result = resultAt(group, targetFpr);
      const rival = groupOf('b', { marked: other, unmarked: marked });
      const [pair] = comparisonsAt([group, rival], targetFpr);
      for (const name of ['tpr', 'fpr', 'auc']) {
        const ends = [0, result[`${name}_ci`][0], result[name], result[`${name}_ci`][1], 1];
        expect(ends.toSorted((a, b) => a - b)).toEqual(ends);
      }
      JSON.stringify([result, pair], (key, value) => (expect(value, key).not.toBeNaN(), value));
      expect(result.fpr).toBeLessThanOrEqual(targetFpr);
      const turned = groupOf('a', { marked: marked.toReversed(), unmarked: unmarked.toReversed() });
      expect(resultAt(turned, targetFpr).tpr_ci).toEqual(result.tpr_ci);
      expect(comparisonsAt([rival, group], targetFpr)[0].p_value).toBe(pair.p_value);
    };
    fc.assert(fc.property(scores, scores, scores, target, check), { seed: 1, numRuns: 300 });
  });
});

describe('comparisons', () => {
  const unmarked = normals(2, 100);
  const found = (count, passes) => range(count).map((i) => (passes(i) ? 1e9 : -1e9));
  const first = groupOf('a', { marked: found(40, (i) => i < 30), unmarked });
  const second = groupOf('b', { marked: found(40, (i) => i >= 12 && i < 33), unmarked });

  test("are McNemar's where the thresholds do not matter", () => {
    const [pair] = comparisonsAt([first, second], 0.01);
    expect(pair).toMatchObject({ only_first: 12, only_second: 3, n_shared: 40 });
    expect(pair.p_value).toBeCloseTo(mcNemar(12, 3), 9);
  });

  test('pair by sample, not by position', () => {
    const samples = { ...second.samples, marked: second.samples.marked.toReversed() };
    const turned = { ...second, marked: second.marked.toReversed(), samples };
    expect(comparisonsAt([first, turned], 0.01)).toEqual(comparisonsAt([first, second], 0.01));
  });

  test.each([
    [20, 20],
    [100, 0],
  ])('find a difference with samples from %i on, of which %i are shared', (start, n_shared) => {
    const other = groupOf('c', { marked: found(60, (i) => i % 4 === 0), unmarked }, start);
    const [pair] = comparisonsAt([first, other], 0.01);
    expect(pair).toMatchObject({ n_shared, difference: 0.5 });
    expect(pair.p_value).toBeLessThan(0.001);
  });

  test('leave a repeated sample unpaired', () => {
    const samples = { ...second.samples, marked: second.samples.marked.with(1, 0) };
    expect(comparisonsAt([first, { ...second, samples }], 0.01)[0].n_shared).toBe(38);
  });
});

describe('inverted readings', () => {
  const low = normals(3, 100, -4);
  const high = normals(4, 100);

  test('point to --reverse, either way', () => {
    expect(successRates(low, high, at1).warnings).toEqual([
      expect.stringMatching(/inverted.*add --reverse/),
    ]);
    expect(successRates(high, low, at1, true).warnings[0]).toMatch(/leave out --reverse/);
    expect(successRates(low, high, at1, true).warnings).toEqual([]);
    expect(successRates([0], [1], 'best').warnings).toEqual([]);
  });

  test('are named in a result, whose rate stays supported', () => {
    const result = resultAt(groupOf('a', { marked: low, unmarked: high }), 0.01);
    expect(result).toMatchObject({
      inverted: 'score',
      tpr_at: [{ supported: true }, { supported: false }],
    });
  });

  test.each([
    [0.05, 0.5, 'bits'],
    [0.48, 0.5, undefined],
    [0.1, 0.1, undefined],
  ])('a bit accuracy of %f against %f unmarked is inverted: %s', (marked, unmarked, inverted) => {
    const group = groupOf('a', { marked: high, unmarked: high });
    for (const row of group.marked) row.detection.bit_acc = marked;
    for (const row of group.unmarked) row.detection.bit_acc = unmarked;
    expect(resultAt(group, 0.01).inverted).toBe(inverted);
  });
});

describe('scores from other tools', () => {
  const experiment = parseExperiment({ version: 1, watermarks: [{ algorithm_name: 'TR' }] });
  const row = (marked, detection) => ({ watermark: 'X', attack: 'constructor', marked, detection });

  test('need no listed labels, details or complete records', () => {
    const records = [
      { sample: 4, scores: [] },
      { sample: 7, scores: [row(true, { score: 2, log10_p: -9, z: 3 }), row(false, { score: 0 })] },
      { sample: 9, scores: [row(true, { score: 4 })] },
    ];
    const [group, ...others] = groupScores({ experiment, records });
    expect([group.samples, others]).toEqual([{ marked: [7, 9], unmarked: [7] }, []]);
    const result = resultOf(group, experiment);
    expect(result).toMatchObject({ tpr: 1, score_name: 'score', p_value_kind: 'none' });
    expect(result.mean_marked).toEqual({ z: 3 });
    group.marked[0].detection.score_name = 'own';
    expect(resultOf(group, experiment).score_name).toBe('own');
  });

  test('a group with no negatives is named', () => {
    expect(() => resultAt(groupOf('X', { marked: [1], unmarked: [] }), 0.01)).toThrow(
      /X under none: there are no unmarked scores/,
    );
  });
});
